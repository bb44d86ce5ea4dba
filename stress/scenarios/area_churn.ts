/**
 * Each cycle is the whole life of a new Area. Threads replace their ends with new
 * ones, readers suspend, resume and close early, and the last end to close tears it down.
 */
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import { BOUNDARIES } from "../oracles/wrap.ts";
import { createTeardownWords, TeardownOracle } from "../oracles/teardown.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import {
  groupOf,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import { placements } from "../support/placements.ts";
import { sinkOf, sourceOf } from "../channels/area_as_queue.ts";
import {
  batchSize,
  Receiver,
  Sender,
  untilClosed,
} from "../channels/traffic.ts";

const CAPACITY = 24;
const MESSAGES_PER_AREA = 200;
const REPLACE_END_CHANCE = 0.05;
const SUSPEND_CHANCE = 0.1;
/** In one cycle out of this many, readers only replace their ends and close, all at once. */
const MASS_EXIT_EVERY = 4;

interface Props<Handle> {
  /** This thread's first end of each Area. */
  readonly handles: readonly Handle[];
  readonly oracleWords: Int32Array;
  readonly writers: number;
}

function writer(
  { handles, oracleWords, writers }: Props<AreaHandle<"AreaWriter", "int32">>,
  self: WorkerContext,
): void {
  handles.forEach((handle, cycle) => {
    self.barrier();
    self.doing("writing");
    const oracle = new TeardownOracle(oracleWords, cycle);
    const sender = new Sender(self, writers);
    let end = AreaWriter.attach(handle, oracle.hooks);
    untilClosed(() => {
      while (sender.sent < MESSAGES_PER_AREA / writers) {
        const size = batchSize(self.random);
        oracle.write(sender, size, () => sender.sendSome(sinkOf(end), size));
        if (!self.random.chance(REPLACE_END_CHANCE)) continue;
        const next = oracle.share(end);
        oracle.close(end);
        end = AreaWriter.attach(next, oracle.hooks);
        self.count("joins");
      }
    });
    oracle.close(end);
    self.count("values", sender.sent);
    if (self.index === 0) self.cycle();
  });
}

function reader(
  { handles, oracleWords, writers }: Props<AreaHandle<"AreaReader", "int32">>,
  self: WorkerContext,
): void {
  const { random } = self;
  handles.forEach((handle, cycle) => {
    self.barrier();
    self.doing("reading");
    const oracle = new TeardownOracle(oracleWords, cycle);
    const isMassExit = cycle % MASS_EXIT_EVERY === MASS_EXIT_EVERY - 1;
    // Reader 0 keeps its first end, so its read and missed messages must add up exactly.
    const stays = self.index === 0 && !isMassExit;
    let end = AreaReader.attach(handle, oracle.hooks);
    let current = {
      order: new SenderOrder(writers),
      read: 0,
      missed: 0,
      before: 0,
    };
    const receiver = new Receiver(self, (id) => current.order.see(id));

    while (stays || !random.chance(isMassExit ? 0.2 : 0.01)) {
      if (!stays && (isMassExit || random.chance(REPLACE_END_CHANCE))) {
        const next = oracle.share(end);
        const before = oracle.offered;
        oracle.close(end);
        end = AreaReader.attach(next, oracle.hooks);
        current = {
          order: new SenderOrder(writers),
          read: 0,
          missed: 0,
          before,
        };
        self.count("joins");
      } else if (random.chance(SUSPEND_CHANCE)) {
        end.suspend();
        self.jitter();
        if (random.chance(0.5)) end.cleanup();
        const missed = end.resume();
        current.missed += missed;
        self.count("missed", missed);
      } else {
        const count = receiver.receiveSome(sourceOf(end));
        current.read += count;
        if (count > 0) continue;
        oracle.checkAccountedFor(current.read, current.missed, current.before);
        // Counts the readers that read to the end and passed that check.
        self.count("accounts settled");
        break;
      }
    }
    if (random.chance(SUSPEND_CHANCE)) end.suspend();
    oracle.close(end);
  });
}

export const areaChurn: Scenario = {
  name: "area-churn",
  summary:
    "Ends come and go; nothing is unaccounted for, and teardown runs once, last",
  threads: 8,
  cycles: 1000,
  longestRound: 2000,
  atLeast: { "values": 100_000, "joins": 1000, "missed": 1 },
  roles: { writer, reader },
  async run(main) {
    const writers = Math.ceil(main.threads * 3 / 8);
    const readers = Math.max(1, main.threads - writers);
    const options = {
      capacity: CAPACITY,
      type: "int32",
      maxReaders: 2 * readers + 1,
      maxThreads: 2 * writers + 1,
    } as const;
    const oracleWords = createTeardownWords(main.cycles);
    const areas = placements(main.cycles, Area.byteLength(options))
      .map((place, cycle) => {
        const oracle = new TeardownOracle(oracleWords, cycle);
        // The count of missed messages must be right across a wrap too.
        const start = { [START_AT]: [undefined, ...BOUNDARIES][cycle % 3] };
        return {
          oracle,
          ...Area.create({ ...options, ...place, ...start, ...oracle.hooks }),
        };
      });
    const groups = [
      groupOf(writers, writer, () => ({
        handles: areas.map((area) => area.oracle.share(area.writer)),
        oracleWords,
        writers,
      })),
      groupOf(readers, reader, () => ({
        handles: areas.map((area) => area.oracle.share(area.reader)),
        oracleWords,
        writers,
      })),
    ];
    for (const area of areas) {
      area.writer.close();
      area.reader.close();
    }
    await main.runPhase(...groups);
    for (const { oracle } of areas) oracle.checkTornDown();
  },
};
