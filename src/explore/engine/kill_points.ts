/**
 * The points at which a schedule may kill a thread. One comes before each choice of the thread to
 * run, and there are more after steps that have no such choice. They are points of their own so
 * that a kill costs no preemption, and so that a case with no killable thread has none of them.
 *
 * Any living killable thread may be killed at any of them. But killing a thread that stands still
 * commutes with the steps of the others, unless one wakes it, listens for its exit, or stops
 * running, which lets time pass. At those points its kill is *due*, and while it runs itself.
 * Pruning and the random strategy skip the kills that are not due.
 */
import type { ChoicePoints } from "./choice_points.ts";
import { type ControlBlock, KILLS, MAX_KILLS } from "./control_block.ts";
import { extend } from "./hash.ts";
import type { PlanFollower } from "./plan_follower.ts";
import { KILL, NO_KILL } from "./schedule.ts";
import type { StateHash } from "./state_hash.ts";

export class KillPoints {
  readonly #header: Int32Array;
  readonly #points: ChoicePoints;
  readonly #planFollower: PlanFollower;
  readonly #stateHash: StateHash;

  constructor(
    control: ControlBlock,
    points: ChoicePoints,
    planFollower: PlanFollower,
    stateHash: StateHash,
  ) {
    this.#header = control.header;
    this.#points = points;
    this.#planFollower = planFollower;
    this.#stateHash = stateHash;
  }

  /** Adds a point, and returns the thread to kill there. `victims` and `due` have a bit for each. */
  choose(
    current: number,
    victims: number,
    due: number,
    isAfterRead: boolean,
  ): number | undefined {
    const kills = this.#header[KILLS];
    // With no kill left it is a point all the same, so that a token does not depend on the bound.
    const allowed = 1 << NO_KILL |
      (kills < this.#header[MAX_KILLS] ? victims << KILL : 0);
    const redundant = (victims & ~due) << KILL;
    const choice = this.#planFollower.chooseKill(
      this.#points.count,
      allowed,
      redundant,
      current,
      kills,
    );
    // The choice does not say who runs next, as it does at other points, so the state must.
    const state = extend(extend(this.#stateHash.value(), current), redundant);
    this.#points.add(
      allowed,
      0,
      choice,
      NO_KILL,
      state,
      isAfterRead,
      redundant,
    );
    if (choice === NO_KILL) return;
    this.#header[KILLS]++;
    return choice - KILL;
  }
}
