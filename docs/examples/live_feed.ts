/** A live feed: one reader follows all of it, one takes a break, and one joins late and leaves early. */
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { Area, type AreaHandle, AreaReader } from "@quiesce/quiesce";

const TICKS = 10_000;

interface Subscription {
  handle: AreaHandle<"AreaReader", "string">;
  habit: keyof typeof HABITS;
}

const HABITS = {
  archivist(reader: AreaReader<"string">): string {
    const all = [...reader];
    return `read ${all.length}, up to "${all.at(-1)}"`;
  },
  napper(reader: AreaReader<"string">): string {
    reader.read();
    // A suspended reader holds nobody back.
    reader.suspend();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    const missed = reader.resume();
    return `read or missed ${1 + missed + [...reader].length}`;
  },
  visitor(reader: AreaReader<"string">): string {
    const few = [reader.read(), reader.read(), reader.read()];
    return `read ${new Set(few).size} and left`;
  },
};

function follow({ handle, habit }: Subscription): void {
  const reader = AreaReader.attach(handle);
  console.log(`${habit}: ${HABITS[habit](reader)}`);
  reader.close();
}

async function main(): Promise<void> {
  const { writer, reader } = Area.create({
    capacity: 64,
    maxReaders: 4,
    type: "string",
    maxValueBytes: 16,
    throwOnFailure: true,
  });
  const subscribe = (habit: Subscription["habit"]): void => {
    // From this moment the new reader misses nothing, however long its thread takes to start.
    const workerData: Subscription = { handle: reader.share(), habit };
    new Worker(new URL(import.meta.url), { workerData });
  };
  // The first reader serves only to make the others.
  reader.suspend();
  subscribe("archivist");
  subscribe("napper");
  try {
    for (let tick = 1; tick <= TICKS; tick++) {
      if (tick === TICKS / 2) subscribe("visitor");
      await writer.writeAsync(`tick ${tick}`);
    }
    writer.close();
  } catch (error) {
    // The readers must not take half a feed for all of it.
    writer.fail(error);
  }
  reader.close();
}

if (isMainThread) await main();
else follow(workerData);
