/**
 * The log of a schedule's points. Word 0 is their count; a point has these:
 *
 * | word     | meaning                                     |
 * | -------- | ------------------------------------------- |
 * | `FREE`   | a bit for each choice that preempts nothing |
 * | `COSTLY` | a bit for each choice that is a preemption  |
 * | `TAKEN`  | the choice taken                            |
 * | `USUAL`  | the usual choice                            |
 * | `STATE`  | the hash of the state (see `causality.ts`)  |
 * | `MINOR`  | 1 right after a step that only read         |
 */
import type { Board } from "./control_block.ts";
import type { Detour } from "./schedule.ts";

const COUNT = 0;

const FREE = 1;
const COSTLY = 2;
const TAKEN = 3;
const USUAL = 4;
const STATE = 5;
const MINOR = 6;
const POINT_WORDS = 6;

export class Points {
  readonly #words: Float64Array;

  constructor(board: Board) {
    this.#words = board.points;
  }

  get count(): number {
    return this.#words[COUNT];
  }

  reset(): void {
    this.#words[COUNT] = 0;
  }

  add(
    free: number,
    costly: number,
    taken: number,
    usual: number,
    state: number,
    isMinor: boolean,
  ): void {
    const words = this.#words;
    const at = words[COUNT]++ * POINT_WORDS;
    words[at + FREE] = free;
    words[at + COSTLY] = costly;
    words[at + TAKEN] = taken;
    words[at + USUAL] = usual;
    words[at + STATE] = state;
    words[at + MINOR] = isMinor ? 1 : 0;
  }

  free(point: number): number {
    return this.#words[point * POINT_WORDS + FREE];
  }

  costly(point: number): number {
    return this.#words[point * POINT_WORDS + COSTLY];
  }

  taken(point: number): number {
    return this.#words[point * POINT_WORDS + TAKEN];
  }

  state(point: number): number {
    return this.#words[point * POINT_WORDS + STATE];
  }

  /** Stopping here differs from stopping at the next point only if plain accesses race. */
  isMinor(point: number): boolean {
    return this.#words[point * POINT_WORDS + MINOR] === 1;
  }

  detours(): Detour[] {
    const detours: Detour[] = [];
    for (let point = 0; point < this.count; point++) {
      const choice = this.taken(point);
      const usual = this.#words[point * POINT_WORDS + USUAL];
      if (choice !== usual) detours.push({ point, choice });
    }
    return detours;
  }

  preemptions(): number {
    return this.detours()
      .filter(({ point, choice }) => this.costly(point) >> choice & 1).length;
  }
}
