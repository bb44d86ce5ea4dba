/** Checks that a history of concurrent calls is linearizable against a sequential model. */

/** One recorded call. */
export interface Call {
  /** The thread that made it; `"check"` for the final check. */
  readonly thread: string;
  /** The name it was recorded under. */
  readonly name: string;
  /** The input it was recorded with. */
  readonly input: unknown;
  /** What it returned. */
  readonly output: unknown;
  /** The name of the error it threw, if it threw. */
  readonly error?: string;
  /** True if its thread was killed before it returned. Its `end` is then `Infinity`. */
  readonly killed?: boolean;
  /** How many calls had returned when it began. */
  readonly start: number;
  /** How many calls had returned once it had. */
  readonly end: number;
}

/** A sequential specification. States are plain data, never changed in place. */
export interface Model<State> {
  /** The state before the first call. */
  readonly initial: State;
  /**
   * The state after `call`, or `undefined` if it cannot have this outcome in
   * `state`. `overlapping` holds the calls that ran at the same time, for
   * guarantees that are weaker under contention.
   */
  apply(
    state: State,
    call: Call,
    overlapping: readonly Call[],
  ): State | undefined;
  /**
   * The outputs that a call might have had in `state`, had its thread not been killed. The call
   * then either has no effect, or is applied with one of these at any time after it began. Without
   * this method, a history that has such a call is not checked.
   */
  possibleOutputs?(state: State, call: Call): readonly unknown[];
}

function precedes(earlier: Call, later: Call): boolean {
  return earlier.end <= later.start;
}

/**
 * Whether the calls can be put in an order that `model` accepts and that keeps
 * each call after all those that returned before it began.
 */
export function isLinearizable<State>(
  history: readonly Call[],
  model: Model<State>,
): boolean {
  if (!model.possibleOutputs && history.some(({ killed }) => killed)) {
    return true;
  }
  const outcomesOf = (state: State, call: Call): Call[] =>
    call.killed
      ? model.possibleOutputs!(state, call).map((output) => ({
        ...call,
        output,
      }))
      : [call];
  const overlapsOf = (call: Call) =>
    history.filter((other) =>
      other !== call && !precedes(other, call) && !precedes(call, other)
    );
  const completes = (state: State, rest: readonly Call[]): boolean =>
    rest.every(({ killed }) => killed) || rest.some((call) => {
      if (rest.some((other) => precedes(other, call))) return false;
      return outcomesOf(state, call).some((outcome) => {
        const next = model.apply(state, outcome, overlapsOf(call));
        return next !== undefined &&
          completes(next, rest.filter((other) => other !== call));
      });
    });
  return completes(model.initial, history);
}
