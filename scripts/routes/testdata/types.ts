/** Checked, never run. Were the declarations missing or loose, these would be no errors. */
import {
  Area,
  AreaReader,
  AreaWriter,
  GcGuard,
  Heap,
  Queue,
  select,
  selectAsync,
  trySelect,
} from "@quiesce/quiesce";
import type { QueueHandle, Selectable, Selected } from "@quiesce/quiesce";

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

// Testing `index` narrows `value`.
const next = select([jobs, queue, reader, feed.reader]);
if (next?.index === 0) next.value.id.toFixed();
if (next?.index === 1) next.value + 1n;
if (next?.index === 2) next.value.toFixed();
if (next?.index === 3) next.value satisfies Job;
// @ts-expect-error: until then it may be of any source
next?.value.id;
// @ts-expect-error: there is no such source
if (next?.index === 4) throw next;
// @ts-expect-error: all sources may be done
select([queue]).value;
const pair = [jobs, reader] as const;
selectAsync(pair, { signal: AbortSignal.abort() })
  .then((got) => got?.index === 0 ? got.value.id : got?.value.toFixed());
export const ofPair: Selected<typeof pair> | undefined = trySelect(pair);
export const ofArray: { index: number; value: Job } | undefined = trySelect(
  [jobs, jobs].slice(1),
);
const mixedSources = [jobs, reader];
trySelect(mixedSources)?.value satisfies Job | number | undefined;
// @ts-expect-error: the index of a plain array tells nothing
trySelect(mixedSources)?.value.id;
export const anySources: Selectable[] = [jobs, queue, reader, feed.reader];
// @ts-expect-error: a writer is no source
trySelect([queue, writer]);
// @ts-expect-error: only the async form takes a signal
select(pair, { signal: AbortSignal.abort() });

// @ts-expect-error: a handle of another kind
Heap.attach(queue.handle);
// @ts-expect-error: what the callback returns is returned
GcGuard.create().acquireAsGc(() => "text").toFixed();

type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
interface Stored {
  rows: { id: number }[];
  byName: Map<string, [number, Date]>;
  bytes: Uint8Array;
  json: Json;
}
const view = Heap.create({ maxBytes: 2 ** 20 }).mutator().view<Stored>(1);
export const ids: number[] = view.rows.map(({ id }) => id);
export const date: Date | undefined = view.byName.get("a")?.[1];
// @ts-expect-error: a view is read-only at every depth
view.rows[0].id = 1;
// @ts-expect-error: its arrays too
view.rows.push({ id: 1 });
// @ts-expect-error: its maps too
view.byName.clear();
// @ts-expect-error: its dates too
view.byName.get("a")?.[1].setTime(0);
// @ts-expect-error: its typed arrays too
view.bytes[0] = 1;
