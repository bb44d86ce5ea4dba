/** Checked, never run. Were the declarations missing or loose, these would be no errors. */
import { Area, AreaReader, GcGuard, Heap, Queue } from "@quiesce/quiesce";

const queue = Queue.create({ capacity: 1, type: "bigint64" });
// @ts-expect-error: the value type follows from `type`
queue.push(1);
// @ts-expect-error: a closed queue pops undefined
queue.pop() + 1n;

const { reader } = Area.create({ capacity: 1, maxReaders: 2, type: "int32" });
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

// @ts-expect-error: a handle of another kind
Heap.attach(queue.handle);
// @ts-expect-error: what the callback returns is returned
GcGuard.create().acquireAsGc(() => "text").toFixed();
