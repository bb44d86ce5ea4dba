/** Streams that end by `fail()`. The models know no such end, so these cases compare what consumers saw. */
import assert from "node:assert/strict";
import { Area, AreaReader, AreaWriter, Queue } from "../../../mod.ts";
import type { AreaHandle, QueueHandle } from "../../../mod.ts";
import type { Case, Recorder, Thread } from "../../../src/explore/case.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { ONE_PREEMPTION, recoverAtOnce, VICTIM } from "../helpers/kills.ts";
import { mapScripts } from "../helpers/scripts.ts";

const VALUE = 1;

const COMPLETE = "complete";
const FIRST = "RangeError: first";
const SECOND = "TypeError: the second";
/** What a consumer gets if another thread ends the stream before the reason is written. */
const UNWRITTEN = "Error: The producer failed";

interface Consumed {
  readonly values: readonly number[];
  readonly end: string;
}

function failFirst(producer: { fail(reason: unknown): void }): void {
  producer.fail(new RangeError("first"));
}

function failSecond(producer: { fail(reason: unknown): void }): void {
  producer.fail(new TypeError("the second"));
}

function consume(source: Iterable<number>, { record }: Recorder): Consumed {
  return record("consume", undefined, () => {
    const values = [];
    try {
      for (const value of source) values.push(value);
    } catch (error) {
      return { values, end: String(error) };
    }
    return { values, end: COMPLETE };
  });
}

type QueueScript = (queue: Queue<"int32">, thread: Thread) => unknown;

/** The value that is queued must arrive once, and all must see the same one of `ends`. */
function queueFailureCase(
  ends: readonly string[],
  scripts: Readonly<Record<string, QueueScript>>,
): Case<QueueHandle<"int32">> {
  return {
    setup() {
      const maxThreads = Object.keys(scripts).length + 1;
      const queue = Queue.create({ capacity: 1, type: "int32", maxThreads });
      queue.push(VALUE);
      return queue.handle;
    },
    threads: mapScripts(
      scripts,
      (script) => (handle, thread) =>
        script(thread.uninterrupted(() => Queue.attach(handle)), thread),
    ),
    check(handle, review) {
      const seen = review.history.map(({ output }) => output as Consumed);
      const last = String(Queue.attach(handle).failure ?? COMPLETE);
      assert.deepEqual(seen.flatMap(({ values }) => values), [VALUE]);
      for (const { end } of seen) {
        assert(ends.includes(end), `a consumer saw the end "${end}"`);
        const isSame = end === last || (end === UNWRITTEN && last !== COMPLETE);
        assert(isSame, `a consumer saw "${end}", but the end is "${last}"`);
      }
    },
  };
}

export const QUEUE_FAILURE_CASES: readonly CatalogEntry[] = [
  entry(
    "queue-fail",
    "Two consumers get what was queued, and then the whole reason of the failure",
    queueFailureCase([FIRST], { producer: failFirst, x: consume, y: consume }),
    ONE_PREEMPTION,
  ),
  entry(
    "queue-fail-close",
    "When fail() races with close(), the consumer sees the end that stays",
    queueFailureCase([COMPLETE, FIRST, UNWRITTEN], {
      producer: failFirst,
      closer: (queue) => queue.close(),
      consumer: consume,
    }),
  ),
  entry(
    "queue-fail-twice",
    "Of two reasons one is kept, and none of the other",
    queueFailureCase([FIRST, SECOND, UNWRITTEN], {
      a: failFirst,
      b: failSecond,
      consumer: consume,
    }),
  ),
  entry(
    "queue-kill-fail",
    "A thread that is killed in fail() leaves no half of a reason, and the queue can be closed",
    {
      ...queueFailureCase([COMPLETE, FIRST, UNWRITTEN], {
        victim: failFirst,
        async watcher(queue, thread) {
          await recoverAtOnce(thread);
          queue.close();
          consume(queue, thread);
        },
      }),
      killable: [VICTIM],
    },
  ),
];

/** The reader must get the message that is there, and then one of `ends`. */
function areaFailureCase(
  ends: readonly string[],
  scripts: Readonly<Record<string, (writer: AreaWriter<"int32">) => void>>,
): Case<ReturnType<typeof setUpArea>> {
  return {
    setup: () => setUpArea(scripts),
    threads: {
      ...mapScripts(
        scripts,
        (script, name) => ({ writers }, thread) =>
          script(thread.uninterrupted(() => AreaWriter.attach(writers[name]))),
      ),
      reader(shared, thread) {
        const reader = thread.uninterrupted(() =>
          AreaReader.attach(shared.reader)
        );
        const { values, end } = consume(reader, thread);
        assert.deepEqual(values, [VALUE]);
        assert(ends.includes(end), `the reader saw the end "${end}"`);
      },
    },
  };
}

function setUpArea(scripts: Readonly<Record<string, unknown>>): {
  writers: Record<string, AreaHandle<"AreaWriter", "int32">>;
  reader: AreaHandle<"AreaReader", "int32">;
} {
  const maxThreads = Object.keys(scripts).length + 1;
  const { writer, reader } = Area.create({
    capacity: 1,
    type: "int32",
    maxReaders: 2,
    maxThreads,
  });
  writer.write(VALUE);
  const handles = {
    writers: mapScripts(scripts, () => writer.share()),
    reader: reader.share(),
  };
  reader.close();
  writer.close();
  return handles;
}

export const AREA_FAILURE_CASES: readonly CatalogEntry[] = [
  entry(
    "area-fail-close",
    "One writer fails as the other closes: whichever is last, the reader gets the whole reason",
    areaFailureCase([FIRST], { a: failFirst, b: (writer) => writer.close() }),
  ),
  entry(
    "area-fail-twice",
    "Two writers fail at once, and the reader gets the whole reason of one",
    areaFailureCase([FIRST, SECOND], { a: failFirst, b: failSecond }),
  ),
];
