/** An Area that the main thread keeps alive with a writer and a suspended reader of its own. */
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";
import { checkCapacity } from "../oracles/capacity.ts";
import { checkLedger, createLedger } from "../oracles/ledger.ts";
import { mustHold } from "../oracles/violation.ts";
import type { MainContext } from "../runner/scenario.ts";
import { createCounter } from "../support/counter.ts";
import { type AreaOracles, read, recordDrop } from "./area_work.ts";
import { RECORDER, write } from "./area_work.ts";
import type { Arena, Member, Target, Wave, Work } from "./target.ts";
import { CAPACITIES, chooseSenders, END, SIZES } from "./text_traffic.ts";

interface Input {
  readonly end:
    | AreaHandle<"AreaWriter", "string">
    | AreaHandle<"AreaReader", "string">;
  readonly oracles: AreaOracles;
}

function createOracles({ threads }: Wave, hasStore: boolean): AreaOracles {
  return {
    hasStore,
    ledger: createLedger(threads, "read"),
    drops: createLedger(threads, "dropped").deliveries,
    digests: sharedWords(threads),
    counts: sharedWords(threads),
    stopped: createCounter(),
  };
}

function checkMessages(
  { ledger, digests }: AreaOracles,
  { survivors }: Wave,
): void {
  checkLedger(ledger);
  for (let reader = RECORDER; reader < survivors; reader += 2) {
    mustHold(
      digests[reader] === digests[RECORDER],
      `lost or out of order: survivors ${RECORDER} and ${reader} read different messages`,
    );
  }
}

/** Readers that are overtaken read different messages, but must account for the same number. */
function checkCounts(
  { ledger, counts }: AreaOracles,
  { survivors }: Wave,
): void {
  const [least, most] = [ledger.sent, ledger.offered]
    .map((words) => words.reduce((sum, count) => sum + count));
  for (let reader = RECORDER; reader < survivors; reader += 2) {
    const count = counts[reader];
    mustHold(
      count === counts[RECORDER] && least <= count && count <= most,
      `lost or doubled: survivor ${reader} read or missed ${count} messages ` +
        `and survivor ${RECORDER} ${
          counts[RECORDER]
        }, of ${least} to ${most} written`,
    );
  }
}

function checkDrops(
  { ledger, drops }: AreaOracles,
  { survivors, threads }: Wave,
  capacity: number,
): void {
  // A victim's last call may have been a cleanup, of the whole Area at most.
  const taking = sharedWords(threads).fill(capacity, survivors);
  checkLedger({ ...ledger, deliveries: drops, taking });
}

function join({ end, oracles }: Input, member: Member): Work {
  return end.kind === "AreaWriter"
    ? write(end, oracles, member)
    : read(end, oracles, member);
}

function open(
  main: MainContext,
  threads: number,
  overflow: "wait" | "overwrite",
): Arena<Input> {
  let oracles: AreaOracles;
  let hasLostWriter = false;
  // A thread has two ends while it changes one for the other.
  const spareEnds = 2 * threads;
  const capacity = main.random.pick(CAPACITIES);
  const size = main.random.pick(SIZES);
  const hooks = { onDrop: (text: string) => recordDrop(oracles.drops, text) };
  const { writer, reader } = Area.create({
    capacity,
    type: "string",
    ...size,
    overflow,
    maxReaders: spareEnds + 1,
    maxThreads: spareEnds + 1,
    ...hooks,
  });
  reader.suspend();

  /** `share` throws if a place is still taken. */
  const checkRoom = (): void => {
    const ends = Array.from({ length: spareEnds }, () =>
      [
        AreaReader.attach(reader.share(), hooks),
        AreaWriter.attach(writer.share(), hooks),
      ] as const);
    for (const end of ends.slice(1).flat()) end.close();
    const [[from, to]] = ends;
    // An Area that overwrites refuses nothing, and shows a leaked slot by giving back too few.
    let writes = overflow === "wait" ? Infinity : capacity;
    const tryWrite = () => writes-- > 0 && to.tryWrite(END);
    checkCapacity(capacity, tryWrite, () => from.tryRead());
    from.close();
    to.close();
    writer.cleanup();
  };

  return {
    prepare(wave) {
      oracles = createOracles(wave, "maxBytes" in size);
      const senders = chooseSenders(wave, main);
      hasLostWriter ||= senders.includes(true, wave.survivors);
      return {
        inputs: senders.map((sends) => ({
          end: sends ? writer.share() : reader.share(),
          oracles,
        })),
        check() {
          writer.cleanup();
          if (overflow === "wait") checkMessages(oracles, wave);
          checkCounts(oracles, wave);
          checkDrops(oracles, wave, capacity);
          mustHold(
            (reader.failure !== undefined) === hasLostWriter,
            `vague: ${
              hasLostWriter ? "a" : "no"
            } writer was killed, but failure is ${reader.failure}`,
          );
          checkRoom();
        },
      };
    },
    close() {
      writer.close();
      reader.close();
    },
  };
}

export const areaTarget: Target<Input> = {
  name: "area",
  join,
  open: (main, threads) => open(main, threads, "wait"),
};

export const overwritingAreaTarget: Target<Input> = {
  name: "overwriting area",
  join,
  open: (main, threads) => open(main, threads, "overwrite"),
};
