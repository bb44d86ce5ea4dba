/**
 * How overlapping requests for GC become one round, with one collector.
 *
 * | phase     | begins when                       | a new request | a new thread lock |
 * | --------- | --------------------------------- | ------------- | ----------------- |
 * | initial   | the last requester releases       | opens a round | is granted        |
 * | entry     | a request closes the gate         | joins it      | waits             |
 * | operation | all holders have left or joined   | waits         | waits             |
 * | finish    | the collector releases            | waits         | waits             |
 *
 * The collector is whoever closed the gate, and only it can end the operation. (In the original
 * lock, any requester's release does, and a third requester then elects itself beside the first.)
 *
 * The three counters are sums over the threads' status words, so that a dead thread's share can be
 * taken out. A round that is called off, by a timeout, a throw or an eviction, goes straight back
 * to `initial`; its other requesters see that it never finished, and start another.
 */
import { stopIfTerminated } from "../runtime/termination.ts";
import type { Steps } from "../wait/steps.ts";
import {
  ENTRY,
  FINISH,
  INITIAL,
  OPERATION,
  PHASE,
  ROUND_NUMBER,
} from "./gate.ts";
import type { Gate } from "./gate.ts";
import type { GateAttachment } from "./attachment.ts";

/** A request that has been served, or whose thread is to collect. */
export interface Grant {
  readonly isCollector: boolean;
  /** Ends the request. A collector that has not `collected` leaves the work to the others. */
  end(collected: boolean): void;
}

/** Asks for a collection. Without `mayJoin`, this ends only as the collector. */
export function* requestRound(
  attachment: GateAttachment,
  method: string,
  mayJoin: boolean,
): Steps<Grant> {
  const { gate } = attachment;
  yield* attachment.beginRequest(method);
  let granted = false;
  try {
    // An async lock of this thread may be deferred, and cannot run before this ends.
    if (attachment.depth === 0) gate.cancelDeferral();
    for (;;) {
      const state = gate.state;
      const isCollector = (state & PHASE) === INITIAL;
      if (!isCollector && !(mayJoin && (state & PHASE) === ENTRY)) {
        // Inside or deferred, this thread keeps the next round in `entry` until it has joined.
        if (attachment.depth === 0 && mayJoin) gate.defer(state);
        yield gate.requestUntil(
          gate.opened,
          () => (gate.state & PHASE) <= ENTRY,
        );
        continue;
      }
      const round = isCollector ? gate.tryClose(state) : state;
      if (isCollector && round === state) continue;

      gate.request(round, attachment.depth > 0);
      try {
        granted =
          yield* (isCollector ? lead(gate, round) : follow(attachment, round));
      } finally {
        if (!granted) gate.withdrawRequest(attachment.depth > 0);
      }
      if (!granted) continue;
      attachment.grantRequest();
      return {
        isCollector,
        end(collected: boolean): void {
          stopIfTerminated();
          if (isCollector && collected) gate.finish(round);
          else if (isCollector) gate.open(round, OPERATION);
          gate.withdrawRequest(attachment.depth > 0);
          attachment.endRequest();
        },
      };
    }
  } finally {
    if (!granted && attachment.depth === 0) gate.cancelDeferral();
    if (!granted) attachment.endRequest();
  }
}

function* lead(gate: Gate, round: number): Steps<boolean> {
  let drained = false;
  try {
    drained = yield* gate.drain(round, "a holder of the thread lock");
    return drained;
  } finally {
    if (!drained) gate.open(round, ENTRY);
  }
}

/**
 * Waits for `round` to end. True if it reached `FINISH`, where it stays until this thread
 * withdraws. A thread without the thread lock may join so late that the gate is being opened
 * already; the collection has served it all the same.
 */
function* follow(attachment: GateAttachment, round: number): Steps<boolean> {
  const { gate } = attachment;
  const phase = (): number => {
    const state = gate.state;
    return ((state ^ round) & ROUND_NUMBER) === 0 ? state & PHASE : INITIAL;
  };
  const ended = gate.requestUntil(gate.ended, () => {
    const now = phase();
    return now === INITIAL || now === FINISH;
  });
  try {
    yield ended;
  } catch (error) {
    // Once the collection has begun, a holder has no way back until it ends.
    if (attachment.depth === 0 || gate.reenter(round)) throw error;
    yield ended;
    if (phase() !== FINISH) throw error;
  }
  return phase() === FINISH;
}
