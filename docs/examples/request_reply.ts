/** Request and reply at its simplest. worker_pool.ts adds errors, a timeout and workers that die. */
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { Queue } from "@quiesce/quiesce";

type Request = { id: number; text: string };
type Reply = { id: number; words: Set<string> };

if (isMainThread) {
  const requests = Queue.create<Request>({ capacity: 1024 });
  const replies = Queue.create<Reply>({ capacity: 1024 });
  const workerData = [requests.handle, replies.handle];
  for (let i = 0; i < 2; i++) {
    new Worker(new URL(import.meta.url), { workerData });
  }
  const pending = new Map<number, (words: Set<string>) => void>();
  let lastId = 0;
  const wordsOf = async (text: string) => {
    const { promise, resolve } = Promise.withResolvers<Set<string>>();
    pending.set(++lastId, resolve);
    await requests.pushAsync({ id: lastId, text });
    // Each call takes one reply, which may be that of another.
    const { id, words } = (await replies.popAsync())!;
    pending.get(id)!(words);
    pending.delete(id);
    return await promise;
  };
  const sets = await Promise.all(["to be or not to be", "ok"].map(wordsOf));
  console.log(sets.map((words) => [...words].join(" ")).join(", "));
  requests.close(); // ends the workers' loops
} else {
  const replies = Queue.attach<"value", Reply>(workerData[1]);
  for (const { id, text } of Queue.attach<"value", Request>(workerData[0])) {
    replies.push({ id, words: new Set(text.split(" ")) });
  }
}
