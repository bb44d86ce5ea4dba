/** Checked, never run. Were the declarations missing or loose, these would be no errors. */
import {
  Area,
  AreaReader,
  AreaWriter,
  GcGuard,
  Heap,
  Queue,
} from "@quiesce/quiesce";
import type { QueueHandle } from "@quiesce/quiesce";

const queue = Queue.create({ capacity: 1, type: "bigint64" });
// @ts-expect-error: the value type follows from `type`
queue.push(1);
// @ts-expect-error: a closed queue pops undefined
queue.pop() + 1n;

const { reader, writer } = Area.create({
  capacity: 1,
  maxReaders: 2,
  type: "int32",
});
// @ts-expect-error: the handle carries the value type
AreaReader.attach(reader.share()).tryRead()?.length;

interface Job {
  id: number;
}
const jobs = Queue.attach(Queue.create<Job>({ capacity: 1 }).handle);
jobs.tryPop()?.id.toFixed();
// @ts-expect-error: the handle carries the message type
jobs.push({ id: "1" });
const feed = Area.create<Job>({ capacity: 1, maxReaders: 2 });
// @ts-expect-error: that of an Area too
AreaReader.attach(feed.reader.share()).tryRead()?.name;
feed.reader.slice()[0]?.id.toFixed();
jobs.tryPopMany(new Array<Job>(8));
// @ts-expect-error: a target takes the message type
jobs.tryPopMany(new Array<string>(8));

// An overload would lose the type in a callback, a union or `ReturnType`.
[queue.handle].map(Queue.attach)[0]?.tryPop()?.toString(2);
Promise.resolve(reader.share()).then(AreaReader.attach)
  .then((attached) => attached.tryRead()?.toFixed());
Promise.resolve(writer.share()).then(AreaWriter.attach)
  .then((attached): AreaWriter<"int32"> => attached);
declare const either: QueueHandle<"int32"> | QueueHandle<"string">;
export const mixed: Queue<"int32" | "string"> = Queue.attach(either);
export const anyQueue: ReturnType<typeof Queue.create> = queue;
export const anyAttached: ReturnType<typeof Queue.attach> = queue;
export const anyHandle: Parameters<typeof Queue.attach>[0] = queue.handle;
export const queueOptions: Parameters<typeof Queue.create>[0] = {
  capacity: 1,
  type: "int32",
};
export const areaOptions: Parameters<typeof Area.create>[0] = {
  ...queueOptions,
  maxReaders: 1,
};
[jobs.handle].map(Queue.attach)[0]?.tryPop()?.id.toFixed();

// @ts-expect-error: a handle of another kind
Heap.attach(queue.handle);
// @ts-expect-error: what the callback returns is returned
GcGuard.create().acquireAsGc(() => "text").toFixed();
