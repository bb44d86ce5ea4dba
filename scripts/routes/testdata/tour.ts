/** All five primitives, between two workers and a main thread that never blocks. */
import {
  Area,
  type AreaHandle,
  GcGuard,
  GcLock,
  type Handle,
  Heap,
  type HeapHandle,
  Queue,
  type QueueHandle,
  selectAsync,
  trySelect,
} from "@quiesce/quiesce";
import { nextMessage, type Thread } from "./threads.ts";

/** What a worker is sent. */
export interface Share {
  jobs: QueueHandle<"int32">;
  answers: AreaHandle<"AreaWriter", "string">;
  guard: Handle<"GcGuard">;
  lock: Handle<"GcLock">;
  heap: HeapHandle;
  /** Plain words: the first counts under the guard, the second under the lock. */
  counts: Int32Array;
}

type PoolOptions = Parameters<Heap["startSweepers"]>[0];

const JOBS = 200;

export function expect(what: string, found: unknown, wanted: unknown): void {
  if (found !== wanted) throw new Error(`${what}: ${found}, not ${wanted}`);
}

export function refusalOf(attempt: () => unknown): string {
  try {
    attempt();
    return "no error";
  } catch (error) {
    return String(error);
  }
}

/** Often enough for the receiver to compile a function for the shape. */
function carryObjects(): void {
  const queue = Queue.create<{ at: Date; words: Set<string> }>({ capacity: 1 });
  const words = ["é", "\ud800", "漢".repeat(100), "x".repeat(100)];
  for (let i = 0; i < 300; i++) {
    queue.tryPush({ at: new Date(i), words: new Set(words) });
    const copy = queue.tryPop()!;
    expect("an object", `${+copy.at}${[...copy.words]}`, `${i}${words}`);
  }
  const refusal = refusalOf(() => queue.tryPush(new URL("file:///") as never));
  expect("a URL is refused", refusal.includes("cannot be copied"), true);
}

/** Two rings that drop their oldest value and a queue with one thread a side, under one select. */
async function selectLatest(): Promise<void> {
  const ring = { capacity: 1, type: "int32" } as const;
  const latest = Queue.create(ring);
  const pipe = Queue.create({ ...ring, producers: "one", consumers: "one" });
  const feed = Area.create({ ...ring, maxReaders: 1, overflow: "overwrite" });
  const sources = [latest, feed.reader, pipe] as const;
  latest.forcePush(1);
  expect("the value that made room", latest.forcePush(2), 1);
  feed.writer.tryWrite(3);
  feed.writer.tryWrite(4);
  const ready = sources.map(() => trySelect(sources)?.value);
  expect("the latest values", `${ready}`, "2,4,");
  expect("missed messages", feed.reader.missed, 1);
  setTimeout(() => pipe.tryPush(5), 1);
  expect("the source that woke", (await selectAsync(sources))?.index, 2);
}

export async function tour(
  startMember: () => Thread,
  pooling?: PoolOptions,
): Promise<void> {
  carryObjects();
  await selectLatest();
  const jobs = Queue.create({ capacity: 4, type: "int32" });
  const { writer, reader } = Area.create({
    capacity: 4,
    maxReaders: 1,
    type: "string",
    maxValueBytes: 16,
  });
  const [guard, lock] = [GcGuard.create(), GcLock.create()];
  const heap = Heap.create({ maxBytes: 2 ** 22, marking: "parallel" });
  const pool = await heap.startSweepers({ count: 2, ...pooling });
  const counts = new Int32Array(new SharedArrayBuffer(8));

  const members = [0, 1].map(async () => {
    const share: Share = {
      jobs: jobs.handle,
      answers: writer.share(),
      guard: guard.handle,
      lock: lock.handle,
      heap: heap.handle,
      counts,
    };
    const worker = startMember();
    await nextMessage(worker);
    worker.postMessage(share);
    expect("a worker's verdict", await nextMessage(worker), "done");
    worker.terminate();
  });
  writer.close();

  const produce = async () => {
    for (let job = 0; job < JOBS; job++) {
      await jobs.pushAsync(job);
      await guard.acquireAsGcAsync(() => counts[0]!++);
      await lock.withThreadLockAsync(() => {});
    }
    jobs.close();
  };
  const answers = new Set<string>();
  const consume = async () => {
    for await (const answer of reader) answers.add(answer);
  };
  await Promise.all([produce(), consume(), ...members]);
  expect("distinct answers", answers.size, JOBS);
  expect("the last answer", answers.has(`№ ${JOBS - 1}`), true);
  expect("entries of the guard", counts[0], 2 * JOBS);
  expect("collections under the lock", counts[1], JOBS);

  const mutator = heap.mutator();
  await mutator.allocAsync(0, 8);
  expect("live objects", (await mutator.collectAsync()).liveObjects, 1);
  mutator.close();
  await pool.close();
}
