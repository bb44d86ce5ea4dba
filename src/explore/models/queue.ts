import { warnOfUnknownOptions } from "../../memory/warnings.ts";
import type { Call, Model } from "../history.ts";
import { acceptedBy, anyNamed, checkCapacity, modelOf } from "./rules.ts";
import { matchesAt, offeredBy, type Rule, takenBy } from "./rules.ts";
import { outputsOfAdding, outputsOfTaking } from "./rules.ts";

/** Options of {@linkcode queueModel}. */
export interface QueueModelOptions {
  /** How many values the queue holds when it is full. */
  readonly capacity: number;
  /** What `setup` has pushed, oldest first. */
  readonly values?: readonly unknown[];
  /**
   * Whether a `try` call may fail while a call of the other side, a `forcePush` or a `mark` is in
   * flight, as those of `Queue` may. Default false: only when the queue is full or empty. It also
   * lets a `forcePush` remove a value early, since a killed call may have kept a slot.
   */
  readonly lenient?: boolean;
}

interface State {
  readonly values: readonly unknown[];
  readonly closed: boolean;
}

/** The output of a `forcePush` that is killed once it has removed a value, and adds none. */
const ONLY_REMOVED = Symbol("only removed");

function possibleOutputs({ values }: State, call: Call): readonly unknown[] {
  if (/force/i.test(call.name)) {
    const isTry = call.name.startsWith("try");
    const outputs = [undefined, values[0]];
    return [ONLY_REMOVED, ...outputs.map((value) => isTry ? { value } : value)];
  }
  if (/push/i.test(call.name)) return outputsOfAdding(call);
  return /pop/i.test(call.name) ? outputsOfTaking(call, values) : [undefined];
}

/**
 * A bounded first-in, first-out queue. Record its calls under these names:
 *
 * | name                     | input     | output                                        |
 * | ------------------------ | --------- | --------------------------------------------- |
 * | `push`                   | a value   | nothing                                       |
 * | `tryPush`                | a value   | whether it went in                            |
 * | `tryPushMany`            | an array  | how many went in                              |
 * | `forcePush`              | a value   | the value that it removed, or `undefined`     |
 * | `tryForcePush`           | a value   | that as `{ value }`; `undefined` if it failed |
 * | `pop`, `tryPop`          | nothing   | a value, or `undefined`                       |
 * | `popMany`, `tryPopMany`  | nothing   | an array of the values                        |
 * | `mark`                   | nothing   | an array of all that is queued, oldest first  |
 * | `close`                  | nothing   | nothing                                       |
 *
 * A push after `close` must throw a `ClosedError`. Any call may throw a `TimeoutError`, and must
 * then have changed nothing.
 */
export function queueModel(options: QueueModelOptions): Model<unknown> {
  const { capacity, values = [], lenient = false } = options;
  checkCapacity("queue", capacity);
  warnOfUnknownOptions("call queueModel", options, [
    "capacity",
    "values",
    "lenient",
  ]);

  const push: Rule<State> = (state, call, overlapping) => {
    if (call.error) {
      return call.error === "ClosedError" && state.closed && state;
    }
    const accepted = acceptedBy(call);
    const values = [...state.values, ...accepted];
    const isCountAllowed = accepted.length === offeredBy(call).length ||
      values.length === capacity || call.killed ||
      lenient && anyNamed(overlapping, /pop|mark|force/i);
    if (accepted.length === 0 && lenient) return isCountAllowed && state;
    return isCountAllowed && !state.closed && values.length <= capacity &&
      { ...state, values };
  };

  const forcePush: Rule<State> = (state, call, overlapping) => {
    const { name, input, output } = call;
    if (call.error) return push(state, call, overlapping);
    const rest = state.values.slice(1);
    if (output === ONLY_REMOVED) return { ...state, values: rest };
    const isTry = name.startsWith("try");
    if (isTry && output === undefined) {
      return lenient && anyNamed(overlapping, /push|pop|mark/i) && state;
    }
    const removed = isTry ? (output as { value: unknown }).value : output;
    const isFull = state.values.length === capacity;
    const mayRemove = isFull ||
      lenient && overlapping.some(({ killed }) => killed);
    const isAllowed = removed === undefined
      ? !isFull
      : mayRemove && matchesAt([removed], state.values, 0);
    const kept = removed === undefined ? state.values : rest;
    return isAllowed && !state.closed && { ...state, values: [...kept, input] };
  };

  const pop: Rule<State> = (state, call, overlapping) => {
    if (call.error) return;
    const taken = takenBy(call);
    const values = state.values.slice(taken.length);
    if (taken.length > 0) {
      return matchesAt(taken, state.values, 0) && { ...state, values };
    }
    const mayFindNone = call.name.startsWith("try")
      ? values.length === 0 || lenient && anyNamed(overlapping, /push|mark/i)
      : values.length === 0 && state.closed;
    return mayFindNone && state;
  };

  return modelOf<State>("queue", { values, closed: false }, {
    push,
    tryPush: push,
    tryPushMany: push,
    forcePush,
    tryForcePush: forcePush,
    pop,
    tryPop: pop,
    popMany: pop,
    tryPopMany: pop,
    mark(state, { output }) {
      return Array.isArray(output) && output.length === state.values.length &&
        matchesAt(output, state.values, 0) && state;
    },
    close: (state) => ({ ...state, closed: true }),
  }, possibleOutputs);
}
