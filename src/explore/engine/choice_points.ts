/**
 * The log of a schedule's choice points. Word 0 is their count, and each point has these words:
 *
 * | word             | meaning                                     |
 * | ---------------- | ------------------------------------------- |
 * | `NON_PREEMPTING` | a bit for each choice that preempts nothing |
 * | `PREEMPTING`     | a bit for each choice that is a preemption  |
 * | `TAKEN`          | the choice taken                            |
 * | `DEFAULT_CHOICE` | the default choice                          |
 * | `STATE`          | the hash of the state (see `state_hash.ts`) |
 * | `AFTER_READ`     | 1 right after a step that only read         |
 * | `REDUNDANT`      | a bit for each choice that pruning skips    |
 */
import type { ControlBlock } from "./control_block.ts";
import type { Deviation } from "./schedule.ts";

const COUNT = 0;

const NON_PREEMPTING = 1;
const PREEMPTING = 2;
const TAKEN = 3;
const DEFAULT_CHOICE = 4;
const STATE = 5;
const AFTER_READ = 6;
const REDUNDANT = 7;
const POINT_WORDS = 7;

export class ChoicePoints {
  readonly #words: Float64Array;

  constructor(control: ControlBlock) {
    this.#words = control.points;
  }

  get count(): number {
    return this.#words[COUNT];
  }

  reset(): void {
    this.#words[COUNT] = 0;
  }

  add(
    nonPreempting: number,
    preempting: number,
    taken: number,
    defaultChoice: number,
    state: number,
    isAfterRead: boolean,
    redundant = 0,
  ): void {
    const words = this.#words;
    const at = words[COUNT]++ * POINT_WORDS;
    words[at + NON_PREEMPTING] = nonPreempting;
    words[at + PREEMPTING] = preempting;
    words[at + TAKEN] = taken;
    words[at + DEFAULT_CHOICE] = defaultChoice;
    words[at + STATE] = state;
    words[at + AFTER_READ] = isAfterRead ? 1 : 0;
    words[at + REDUNDANT] = redundant;
  }

  nonPreempting(point: number): number {
    return this.#words[point * POINT_WORDS + NON_PREEMPTING];
  }

  preempting(point: number): number {
    return this.#words[point * POINT_WORDS + PREEMPTING];
  }

  redundant(point: number): number {
    return this.#words[point * POINT_WORDS + REDUNDANT];
  }

  taken(point: number): number {
    return this.#words[point * POINT_WORDS + TAKEN];
  }

  state(point: number): number {
    return this.#words[point * POINT_WORDS + STATE];
  }

  /** A preemption here differs from one at the next point only if plain accesses race. */
  isAfterRead(point: number): boolean {
    return this.#words[point * POINT_WORDS + AFTER_READ] === 1;
  }

  deviations(): Deviation[] {
    const deviations: Deviation[] = [];
    for (let point = 0; point < this.count; point++) {
      const choice = this.taken(point);
      const defaultChoice = this.#words[point * POINT_WORDS + DEFAULT_CHOICE];
      if (choice !== defaultChoice) deviations.push({ point, choice });
    }
    return deviations;
  }

  preemptions(): number {
    return this.deviations()
      .filter(({ point, choice }) => this.preempting(point) >> choice & 1)
      .length;
  }
}
