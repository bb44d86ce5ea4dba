/**
 * Turns scripts of calls on an Area that overwrites into a case.
 *
 * A message's *rank* is its place among all that are published, from 1. What a reader has read and
 * missed, added to the rank after which it started, must be the rank of the last message that it has
 * read; and it may miss a message only once later writes have needed that room.
 */
import assert from "node:assert/strict";
import { type AreaHooks, AreaReader, AreaWriter } from "../../../mod.ts";
import type { Case, Review, Thread } from "../../../src/explore/case.ts";
import type { Call } from "../../../src/explore/history.ts";
import type { AreaCaseOptions, AreaShared } from "./area_case.ts";
import { checkDrops, setUp } from "./area_case.ts";
import { afterExit, recoverAtOnce, VICTIM } from "./kills.ts";
import { type Codec, type EndContext, messageIn } from "./overwriting_ends.ts";
import { NUMBERS, OverwritingReader } from "./overwriting_ends.ts";
import { OverwritingWriter, type Reading } from "./overwriting_ends.ts";
import { hooksOf } from "./recorded_area_ends.ts";
import { mapScripts } from "./scripts.ts";

/** The script of this name runs as one step, once the victim has gone and is recovered. */
const WATCHER = "watcher";

export interface OverwriteOptions extends AreaCaseOptions {
  /** By default, numbers. */
  readonly codec?: Codec;
  /** How many slots of the newest writes are surely kept. By default, the capacity. */
  readonly keeps?: number;
  /** Whether there is an `onDrop`, which must get each message once. A case with a victim needs it. */
  readonly countsDrops?: boolean;
  /** Whether there is one more reader, which no thread attaches. */
  readonly hasIdleReader?: boolean;
  /** The message that the victim writes. */
  readonly atRisk?: number;
}

export interface OverwriteScripts {
  readonly writers: Record<string, (end: OverwritingWriter) => unknown>;
  readonly readers: Record<string, (end: OverwritingReader) => unknown>;
}

interface Write extends Pick<Call, "start" | "end"> {
  readonly messages: readonly number[];
  readonly slots: number;
}

function hooksFor(
  { codec = NUMBERS, countsDrops }: OverwriteOptions,
  { dropped }: AreaShared,
): AreaHooks<"int32"> {
  const { onDrop, onDestroy } = hooksOf(dropped);
  return countsDrops
    ? { onDestroy, onDrop: (value) => onDrop!(messageIn(value, codec)) }
    : { onDestroy };
}

function writesIn(
  { messages = [], atRisk }: OverwriteOptions,
  { dropped }: AreaShared,
  history: readonly Call[],
): Write[] {
  const writes = history.filter(({ name }) => name === "writeMany").map((
    { input, output, start, end },
  ) => ({ messages: input as number[], slots: output as number, start, end }));
  if (atRisk && !writes.some((write) => write.messages.includes(atRisk))) {
    const { end } = history.find(({ name }) => name === "recover")!;
    const messages = dropped[atRisk] ? [atRisk] : [];
    writes.push({ messages, slots: 1, start: 0, end });
  }
  return [{ messages, slots: messages.length, start: -1, end: 0 }, ...writes];
}

function countOf(writes: readonly Write[]): number {
  return writes.flatMap(({ messages }) => messages).length;
}

/** The lowest and the highest rank that the order of the calls allows `message`. */
function ranksOf(message: number, writes: readonly Write[]): [number, number] {
  const own = writes.find(({ messages }) => messages.includes(message));
  assert(own, `${message} was read, and never published`);
  const others = writes.filter((write) => write !== own);
  const inCall = own.messages.indexOf(message) + 1;
  return [
    countOf(others.filter(({ end }) => end <= own.start)) + inCall,
    countOf(others.filter(({ start }) => start < own.end)) + inCall,
  ];
}

function checkReader(
  id: unknown,
  history: readonly Call[],
  writes: readonly Write[],
  keeps: number,
): void {
  const begunBy = ({ end }: Call) => writes.filter(({ start }) => start < end);
  const join = history.find((c) => c.name === "join" && c.output === id);
  // The ranks after which this reader may have started.
  let lowest = 0;
  let highest = join ? countOf(begunBy(join)) : 0;
  const seen = new Set<number>();
  let missed = 0;
  const requireRank = (least: number, most: number, complaint: string) => {
    lowest = Math.max(lowest, least - seen.size - missed);
    highest = Math.min(highest, most - seen.size - missed);
    assert(
      lowest <= highest,
      `${complaint}: read ${[...seen]}, ${missed} missed`,
    );
  };
  for (const call of history.filter(({ input }) => input === id)) {
    const reading = call.output as Reading;
    assert(reading.missed >= missed, "missed has fallen");
    if (reading.missed > missed) {
      missed = reading.missed;
      const slots = begunBy(call).reduce((sum, { slots }) => sum + slots, 0);
      requireRank(0, slots - keeps, "more was missed than writes needed");
    }
    for (const message of reading.messages) {
      assert(!seen.has(message), `${message} was read twice`);
      seen.add(message);
      requireRank(...ranksOf(message, writes), "the count is wrong");
    }
    const all = countOf(writes);
    if (reading.isAtEnd) requireRank(all, all, "the last count is wrong");
  }
}

function check(
  options: OverwriteOptions,
  shared: AreaShared,
  { history, killed }: Review,
): void {
  const { capacity, keeps = capacity, messages = [], atRisk = 0 } = options;
  const joined = history.filter(({ name }) => name === "join");
  const readers = Object.values(shared.readers).map(({ id }) => id)
    .concat(joined.map(({ output }) => output as number));
  // Ends are closed only now, since closing wakes sleepers and would hide a lost wake-up.
  if (shared.checkWriter !== undefined) {
    const last = AreaWriter.attach(
      shared.checkWriter,
      hooksFor(options, shared),
    );
    for (const { id } of Object.values(shared.writers)) last.evict(id);
    for (const id of readers) last.evict(id);
    last.close();
  }
  const writes = writesIn(options, shared, history);
  for (const id of readers) checkReader(id, history, writes, keeps);
  if (!options.countsDrops) return;
  const uncertain = killed.length > 0 ? [...messages, atRisk] : [];
  checkDrops(shared, messages, history, uncertain);
}

export function overwriteCase(
  options: OverwriteOptions,
  scripts: OverwriteScripts,
): Case<AreaShared> {
  const { codec = NUMBERS, countsDrops } = options;
  const readers = {
    ...scripts.readers,
    ...options.hasIdleReader && { idle: 0 },
  };
  const overrides = {
    overflow: "overwrite",
    ...codec.options,
    ...countsDrops ? {} : { onDrop: undefined },
  };
  function threadOf<End>(
    name: string,
    attach: (shared: AreaShared, context: EndContext) => End,
    script: (end: End) => unknown,
  ): (shared: AreaShared, thread: Thread) => unknown {
    const endOf = (shared: AreaShared, thread: Thread) =>
      thread.uninterrupted(() =>
        attach(shared, { thread, codec, hooks: hooksFor(options, shared) })
      );
    if (name !== WATCHER) return (...given) => script(endOf(...given));
    return afterExit(
      VICTIM,
      (shared: AreaShared, thread) =>
        thread.uninterrupted(async () => {
          const end = endOf(shared, thread);
          await thread.record("recover", VICTIM, async () => {
            await recoverAtOnce(thread);
          });
          thread.uninterrupted(() => script(end));
        }),
    );
  }
  return {
    setup: () =>
      setUp(
        options,
        { ...scripts, readers },
        overrides,
        codec.encode as () => number,
      ),
    threads: {
      ...mapScripts(
        scripts.writers,
        (script, name) =>
          threadOf(name, ({ writers }, context) => {
            const end = AreaWriter.attach(writers[name], context.hooks);
            return new OverwritingWriter(end, context);
          }, script),
      ),
      ...mapScripts(
        scripts.readers,
        (script, name) =>
          threadOf(name, ({ readers }, context) => {
            const end = AreaReader.attach(readers[name], context.hooks);
            return new OverwritingReader(end, context);
          }, script),
      ),
    },
    killable: WATCHER in scripts.writers ? [VICTIM] : undefined,
    check: (shared, review) => check(options, shared, review),
  };
}
