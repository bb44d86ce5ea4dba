/** What a timeout or a warning says of the threads that keep a gate closed. */
import type { Place } from "../memory/thread_table.ts";
import { blame, listIds } from "../wait/stall_warning.ts";

/** The phase of a round of collection. */
export type GcPhase = "initial" | "entry" | "operation" | "finish";

/** A round, as far as a message needs it. */
export interface RoundView {
  readonly phase: GcPhase;
  readonly collector: Place;
  /** Those that the round waits for in `entry`, and those that have yet to release in `finish`. */
  readonly inside: readonly Place[];
  readonly requesters: readonly Place[];
}

function name(places: readonly Place[], hasTo: string, doing = ""): string {
  return listIds("thread id", places) + doing + blame(places, hasTo);
}

/** Follows the word for those `inside` whom a collector waits for. */
export function describeLeaving(
  inside: readonly Place[],
  isInHeap: boolean,
): string {
  const hasTo = isInHeap
    ? "reach a safepoint, wrap its other waits (an ordinary queue's too) in blocking() or idle(), or close its mutator"
    : "release its hold";
  return `to leave${name(inside, hasTo)}`;
}

/** What a thread outside a closed gate waits for. */
export function describeRound(round: RoundView, isInHeap: boolean): string {
  const { collector, inside } = round;
  switch (round.phase) {
    case "entry":
      return inside.length === 0
        ? `the collector${name([collector], "go on", " to begin")}`
        : `the collector (thread id ${collector.id}), which waits for those inside ${
          describeLeaving(inside, isInHeap)
        }`;
    case "operation":
      return `the collector${
        name([collector], "end its collection", " to finish")
      }`;
    case "finish":
      return `the requesters of a collection to release${
        name(round.requesters, "call release()")
      }`;
    default:
      return "a collection to end";
  }
}
