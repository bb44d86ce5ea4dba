/** Whether spinning pays: after each spin in vain, twice as many waits go without one. */
export class SpinHistory {
  readonly #mostSkipped: number;
  #skipped = 0;
  #skipsLeft = 0;

  constructor(mostSkipped: number) {
    this.#mostSkipped = mostSkipped;
  }

  /** Counts a wait, and says whether it should spin. */
  get isDue(): boolean {
    return this.#skipsLeft === 0 || this.#skipsLeft-- < 0;
  }

  notePaid(): void {
    this.#skipped >>= 1;
  }

  noteInVain(): void {
    this.#skipsLeft = this.#skipped;
    this.#skipped = Math.min(2 * this.#skipped + 1, this.#mostSkipped);
  }
}
