/**
 * Each cycle is the whole life of a new Area. Its ends hand over to new ones,
 * readers suspend, resume and walk out, and whoever is last tears it down.
 */
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import { BOUNDARIES } from "../oracles/wrap.ts";
import { createLedgers, Ledger } from "../oracles/teardown.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import { type Actor, groupOf, type Scenario } from "../runner/scenario.ts";
import { placements } from "../support/placements.ts";
import { inletOf, outletOf } from "../channels/area_as_queue.ts";
import {
  batchSize,
  Receiver,
  Sender,
  untilClosed,
} from "../channels/traffic.ts";

const CAPACITY = 24;
const MESSAGES_PER_AREA = 200;
const HAND_OVER_CHANCE = 0.05;
const SUSPEND_CHANCE = 0.1;
/** In one cycle out of this many, readers do nothing but hand over and leave, all at once. */
const STAMPEDE_EVERY = 4;

interface Props<Handle> {
  /** This thread's first end of each Area. */
  readonly handles: readonly Handle[];
  readonly ledgers: Int32Array;
  readonly writers: number;
}

function writer(
  { handles, ledgers, writers }: Props<AreaHandle<"AreaWriter", "int32">>,
  self: Actor,
): void {
  handles.forEach((handle, cycle) => {
    self.barrier();
    self.doing("writing");
    const ledger = new Ledger(ledgers, cycle);
    const sender = new Sender(self, writers);
    let end = AreaWriter.attach(handle, ledger.hooks);
    untilClosed(() => {
      while (sender.sent < MESSAGES_PER_AREA / writers) {
        const size = batchSize(self.random);
        ledger.write(sender, size, () => sender.sendSome(outletOf(end), size));
        if (!self.random.chance(HAND_OVER_CHANCE)) continue;
        const next = ledger.share(end);
        ledger.close(end);
        end = AreaWriter.attach(next, ledger.hooks);
        self.count("joins");
      }
    });
    ledger.close(end);
    self.count("values", sender.sent);
    if (self.index === 0) self.cycle();
  });
}

function reader(
  { handles, ledgers, writers }: Props<AreaHandle<"AreaReader", "int32">>,
  self: Actor,
): void {
  const { random } = self;
  handles.forEach((handle, cycle) => {
    self.barrier();
    self.doing("reading");
    const ledger = new Ledger(ledgers, cycle);
    const isStampede = cycle % STAMPEDE_EVERY === STAMPEDE_EVERY - 1;
    // Reader 0 keeps its first end, so that its account must come out exactly.
    const stays = self.index === 0 && !isStampede;
    let end = AreaReader.attach(handle, ledger.hooks);
    let life = {
      order: new SenderOrder(writers),
      read: 0,
      missed: 0,
      before: 0,
    };
    const receiver = new Receiver(self, (stamp) => life.order.see(stamp));

    while (stays || !random.chance(isStampede ? 0.2 : 0.01)) {
      if (!stays && (isStampede || random.chance(HAND_OVER_CHANCE))) {
        const next = ledger.share(end);
        const before = ledger.offered;
        ledger.close(end);
        end = AreaReader.attach(next, ledger.hooks);
        life = { order: new SenderOrder(writers), read: 0, missed: 0, before };
        self.count("joins");
      } else if (random.chance(SUSPEND_CHANCE)) {
        end.suspend();
        self.dally();
        if (random.chance(0.5)) end.cleanup();
        const missed = end.resume();
        life.missed += missed;
        self.count("missed", missed);
      } else {
        const count = receiver.receiveSome(inletOf(end));
        life.read += count;
        if (count > 0) continue;
        ledger.checkAccountedFor(life.read, life.missed, life.before);
        self.count("accounts settled");
        break;
      }
    }
    if (random.chance(SUSPEND_CHANCE)) end.suspend();
    ledger.close(end);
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
  async play(stage) {
    const writers = Math.ceil(stage.threads * 3 / 8);
    const readers = Math.max(1, stage.threads - writers);
    const options = {
      capacity: CAPACITY,
      type: "int32",
      maxReaders: 2 * readers + 1,
      maxThreads: 2 * writers + 1,
    } as const;
    const ledgers = createLedgers(stage.cycles);
    const areas = placements(stage.cycles, Area.byteLength(options))
      .map((place, cycle) => {
        const ledger = new Ledger(ledgers, cycle);
        // The count of missed messages must be right across a wrap too.
        const start = { [START_AT]: [undefined, ...BOUNDARIES][cycle % 3] };
        return {
          ledger,
          ...Area.create({ ...options, ...place, ...start, ...ledger.hooks }),
        };
      });
    const cast = [
      groupOf(writers, writer, () => ({
        handles: areas.map((area) => area.ledger.share(area.writer)),
        ledgers,
        writers,
      })),
      groupOf(readers, reader, () => ({
        handles: areas.map((area) => area.ledger.share(area.reader)),
        ledgers,
        writers,
      })),
    ];
    for (const area of areas) {
      area.writer.close();
      area.reader.close();
    }
    await stage.run(...cast);
    for (const { ledger } of areas) ledger.checkTornDown();
  },
};
