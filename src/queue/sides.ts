/** The two sides of a queue: as its protocol has them, and as an attachment calls them. */
import type { Encoded } from "../payload/slots.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import type { Claimer, Filler } from "../ring/claimer.ts";
import type { RepairedSequence } from "../ring/repair.ts";
import type { Sink } from "../ring/sink.ts";
import type { Source } from "../ring/source.ts";
import type { WaitOptions } from "../wait/deadline.ts";
import type { EventCount } from "../wait/event_count.ts";

export const PUSH_SIDE = 0;
export const POP_SIDE = 1;

/** The pushes or the pops of a queue. */
export interface Side {
  readonly sequence: RepairedSequence;
  readonly claimer: Claimer;
  /** Where this side's callers sleep. */
  readonly eventCount: EventCount;
  readonly name: string;
}

/** The pushes of one attachment. */
export interface Producer extends Sink {
  /** Has the first try of a blocking push, unless there is a store. */
  readonly pusher: Filler;
  /** The rest of that push. Any more code in `Queue.push` slows Bun. */
  finishPush(encoded: Encoded, options: WaitOptions | undefined): void;
  checkMayBlock(): void;
}

/** The pops of one attachment. */
export interface Consumer<T extends PayloadType> extends Source<T> {
  /** The blocking form of `take`. If it called that, V8 would box every float. */
  pop(options: WaitOptions | undefined): PayloadValues[T] | undefined;
}
