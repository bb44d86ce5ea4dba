import { warnOfUnknownOptions } from "../../memory/warnings.ts";
import type { Call, Model } from "../history.ts";
import { acceptedBy, anyNamed, checkCapacity, modelOf } from "./rules.ts";
import { matchesAt, offeredBy, type Rule, takenBy } from "./rules.ts";
import { outputsOfAdding, outputsOfTaking } from "./rules.ts";

/** Options of {@linkcode broadcastModel}. */
export interface BroadcastModelOptions {
  /** How far the writers may be ahead of the slowest active reader. */
  readonly capacity: number;
  /** The names of the readers that are open at the start, with nothing read. */
  readonly readers: readonly string[];
  /** How many writers are open at the start. Default 1. */
  readonly writers?: number;
  /** What `setup` has written, oldest first. */
  readonly messages?: readonly unknown[];
  /**
   * Whether `tryRead` may fail while a write is in flight, and `tryWrite` while any call is, as
   * those of an Area may. Default false: only when there is no message, or no room.
   */
  readonly lenient?: boolean;
}

interface Reader {
  /** Where in the log it may be. From its `join` until its first read, there are several. */
  readonly positions: readonly number[];
  readonly active: boolean;
}

interface State {
  readonly log: readonly unknown[];
  readonly readers: Readonly<Record<string, Reader>>;
  readonly writers: number;
}

/** A reader's call may name it as its input. */
function nameOf({ input, thread }: Call): string {
  return String(input ?? thread);
}

/** The state with the reader of `call` changed, or false if it has no possible position. */
function withReader(state: State, call: Call, reader: Reader): State | false {
  return reader.positions.length > 0 &&
    { ...state, readers: { ...state.readers, [nameOf(call)]: reader } };
}

/** A rule for a reader's call. The reader must be open and match `active`, and must not throw. */
function readerRule(
  active: boolean,
  rule: (
    positions: readonly number[],
    ...rest: Parameters<Rule<State>>
  ) => Reader,
): Rule<State> {
  return (state, call, overlapping) => {
    const reader = state.readers[nameOf(call)];
    return reader?.active === active && !call.error &&
      withReader(state, call, rule(reader.positions, state, call, overlapping));
  };
}

function possibleOutputs({ log }: State, call: Call): readonly unknown[] {
  if (/^(try)?write/i.test(call.name)) return outputsOfAdding(call);
  if (/^(try)?read/i.test(call.name)) {
    return log.flatMap((_, at) => outputsOfTaking(call, log.slice(at)));
  }
  return call.name === "resume" ? [...log.keys(), log.length] : [undefined];
}

/**
 * A bounded broadcast: every active reader gets every message, all in one order. Record its calls
 * under these names, where a reader is named by the input, or else by the calling thread:
 *
 * | name                        | input     | output                             |
 * | --------------------------- | --------- | ---------------------------------- |
 * | `write`                     | a value   | nothing                            |
 * | `writeMany`                 | an array  | nothing; they stay consecutive     |
 * | `tryWrite`                  | a value   | whether it went in                 |
 * | `read`, `tryRead`           | a reader  | a message, or `undefined`          |
 * | `readMany`                  | a reader  | an array of the messages           |
 * | `join`                      | a reader  | nothing; it may get older messages |
 * | `suspend`, `closeReader`    | a reader  | nothing                            |
 * | `resume`                    | a reader  | how many messages it missed        |
 * | `closeWriter`, `cleanup`    | nothing   | anything                           |
 *
 * A write must throw a `ClosedError` once all readers have closed. Any call may throw a
 * `TimeoutError`, and must then have changed nothing.
 */
export function broadcastModel(options: BroadcastModelOptions): Model<unknown> {
  const { capacity, writers = 1, messages = [], lenient = false } = options;
  checkCapacity("broadcast", capacity);
  warnOfUnknownOptions("call broadcastModel", options, [
    "capacity",
    "readers",
    "writers",
    "messages",
    "lenient",
  ]);

  const write: Rule<State> = (state, call, overlapping) => {
    const open = Object.entries(state.readers);
    if (call.error) {
      return call.error === "ClosedError" && !open.length && state;
    }
    const accepted = acceptedBy(call);
    if (accepted.length < offeredBy(call).length) {
      const isFull = open.some(([, { positions, active }]) =>
        active && state.log.length - positions[0] >= capacity
      );
      return (isFull || lenient && overlapping.length > 0) && state;
    }
    const log = [...state.log, ...accepted];
    const readers = { ...state.readers };
    for (const [name, { positions, active }] of open) {
      const kept = positions.filter((at) =>
        !active || log.length - at <= capacity
      );
      if (kept.length === 0) return;
      readers[name] = { positions: kept, active };
    }
    // A write that overlaps the last reader's close may succeed, though nobody will read it.
    const mayBeAccepted = open.length > 0 ||
      anyNamed(overlapping, /closeReader/);
    return mayBeAccepted && { ...state, log, readers };
  };

  const read = readerRule(
    true,
    (positions, { log, writers }, call, overlapping) => {
      const taken = takenBy(call);
      const isTry = call.name === "tryRead";
      const fits = (at: number) => {
        if (taken.length > 0) return matchesAt(taken, log, at);
        if (at === log.length) return isTry || writers === 0;
        return isTry && lenient && anyNamed(overlapping, /write/i);
      };
      const next = positions.filter(fits).map((at) => at + taken.length);
      return { positions: next, active: true };
    },
  );

  const readers = Object.fromEntries(
    options.readers.map((name) => [name, { positions: [0], active: true }]),
  );
  return modelOf<State>("broadcast", { log: messages, readers, writers }, {
    write,
    writeMany: write,
    tryWrite: write,
    read,
    tryRead: read,
    readMany: read,
    join(state, call) {
      const positions = [...state.log.keys(), state.log.length].slice(
        -capacity - 1,
      );
      return withReader(state, call, { positions, active: true });
    },
    suspend: readerRule(true, (positions) => ({ positions, active: false })),
    resume: readerRule(false, (positions, { log }, { output }) => ({
      positions: positions.map((at) => at + Number(output)).filter((at) =>
        Number(output) >= 0 && at <= log.length && log.length - at <= capacity
      ),
      active: true,
    })),
    closeReader(state, call) {
      const { [nameOf(call)]: closed, ...readers } = state.readers;
      return closed && { ...state, readers };
    },
    closeWriter: (state) => ({ ...state, writers: state.writers - 1 }),
    cleanup: (state) => state,
  }, possibleOutputs);
}
