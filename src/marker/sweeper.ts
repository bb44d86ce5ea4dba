import { type Board, Desks, type Receiver, Tally } from "./inboxes.ts";
import type { ObjectModel } from "./object_model.ts";
import { Tracer } from "./tracer.ts";

/** Stretches start this short and double, so that work spreads early. */
const FIRST_STRETCH = 64;

/**
 * One thread of a parallel marking. It decides who marks what: its own pages
 * first, then what others forwarded, and it forwards what is theirs.
 *
 * Any sweeper may mark any object, so forwarding only serves the caches and
 * nobody ever waits to do it. A sweeper that holds stolen work, or a batch that
 * it could not send, ignores owners until its stack is empty.
 */
export class Sweeper {
  readonly desks: Desks;
  readonly #board: Board;
  readonly #index: number;
  readonly #tracer: Tracer;
  readonly #onStretch: (() => void) | undefined;
  /** A batch in the making for each sweeper, and how full each one is. */
  readonly #outboxes: Int32Array;
  readonly #lengths: Int32Array;
  readonly #loot: Int32Array;
  readonly #range = new Int32Array(2);
  #oldest = 0;

  /** `onStretch` runs between stretches of work; tests plant faults with it. */
  constructor(
    board: Board,
    model: ObjectModel,
    index: number,
    onStretch?: () => void,
  ) {
    this.desks = new Desks(board);
    const { count, forwardBatch, stackSize } = this.desks.settings;
    this.#board = board;
    this.#index = index;
    this.#tracer = new Tracer(model, { index, count, stackSize, forwardBatch });
    this.#tracer.setsAside = true;
    this.#onStretch = onStretch;
    this.#outboxes = new Int32Array(count * forwardBatch);
    this.#lengths = new Int32Array(count);
    this.#loot = new Int32Array(forwardBatch);
  }

  /** Works and sleeps in turn, until the pool is dismissed or the work throws. */
  serve(): void {
    const { desks } = this;
    try {
      while (this.#board.isOpen || !desks.leave(this.#index)) {
        if (desks.awaitWork(this.#index, Infinity)) this.work();
      }
    } catch (error) {
      desks.quit(this.#index);
      throw error;
    }
  }

  /** Gives a root to this sweeper, which must be sweeping. */
  addRoot(ref: number): void {
    this.#tracer.visit(ref);
    this.#sortForeign();
  }

  /** Sweeps until there is no work left here, and this sweeper is idle. */
  work(): void {
    const tracer = this.#tracer;
    let budget = this.#nextStretch();
    do {
      while (tracer.hasWork || this.#flush()) {
        budget = tracer.trace(budget);
        this.#sortForeign();
        if (budget > 0) continue;
        this.#lookAround();
        budget = this.#nextStretch();
      }
      tracer.setsAside = true;
    } while (this.desks.receiveOrRest(this.#index, this.#receive));
    tracer.reset();
  }

  #nextStretch(): number {
    const done = this.desks.tally(this.#index, Tally.stretches, 0);
    return Math.min(FIRST_STRETCH * 2 ** done, this.desks.settings.stretch);
  }

  readonly #receive: Receiver = (words, from, to, stolen) => {
    const tracer = this.#tracer;
    if (stolen) tracer.setsAside = false;
    if (words[from] < 0) return tracer.pushRange(-words[from], words[from + 1]);
    for (let at = from; at < to; at++) {
      if (stolen) tracer.push(words[at]);
      else tracer.mark(words[at]);
    }
  };

  #lookAround(): void {
    const { desks } = this;
    this.#onStretch?.();
    desks.tally(this.#index, Tally.stretches, 1);
    const running = desks.running;
    if (running < 0) {
      this.#tracer.reset();
      this.#lengths.fill(0);
    } else if (running < desks.settings.count) this.#feedIdle();
  }

  /**
   * Stealing, done by the victim on the thief's behalf, which is what keeps
   * the stack private. A stack whose oldest entry has not sat out a whole
   * stretch holds too little to be worth a wake-up.
   */
  #feedIdle(): void {
    const { desks } = this;
    const tracer = this.#tracer;
    const { count, stretch } = desks.settings;
    const hasSurplus = tracer.oldest === this.#oldest || stretch === 1;
    for (let step = 1; step < count; step++) {
      const thief = (this.#index + step) % count;
      const hasBatch = this.#lengths[thief] > 0;
      const { hasLongRange } = tracer;
      const hasLoot = hasLongRange || (hasSurplus && tracer.oldest !== 0);
      if (!(hasBatch || hasLoot) || !desks.isIdle(thief)) continue;
      if (hasBatch) this.#forward(thief);
      else if (hasLongRange) this.#shareRange(thief);
      else this.#share(thief);
    }
    this.#oldest = tracer.oldest;
  }

  #share(thief: number): void {
    const length = this.#tracer.split(this.#loot);
    if (this.desks.send(thief, this.#loot, 0, length, true)) {
      this.desks.tally(this.#index, Tally.stolen, length);
    } else {
      for (let i = 0; i < length; i++) this.#tracer.push(this.#loot[i]);
    }
  }

  #shareRange(thief: number): void {
    const [from, to] = this.#tracer.splitRange();
    this.#range.set([-from, to]);
    if (this.desks.send(thief, this.#range, 0, 2, true)) {
      this.desks.tally(this.#index, Tally.stolen, to - from);
    } else this.#tracer.pushRange(from, to);
  }

  #sortForeign(): void {
    const tracer = this.#tracer;
    const { forwardBatch } = this.desks.settings;
    const { foreign, foreignCount } = tracer;
    const lengths = this.#lengths;
    const outboxes = this.#outboxes;
    tracer.foreignCount = 0;
    for (let i = 0; i < foreignCount; i++) {
      const home = tracer.homeOf(foreign[i]);
      outboxes[home * forwardBatch + lengths[home]] = foreign[i];
      if (++lengths[home] === forwardBatch) this.#forward(home);
    }
  }

  /** Empties every outbox. True if that left this sweeper with work. */
  #flush(): boolean {
    for (let home = 0; home < this.#lengths.length; home++) {
      if (this.#lengths[home] > 0) this.#forward(home);
    }
    return this.#tracer.hasWork;
  }

  #forward(home: number): void {
    const { desks } = this;
    const length = this.#lengths[home];
    const from = home * desks.settings.forwardBatch;
    const to = from + length;
    this.#lengths[home] = 0;
    if (
      this.#mayForward() && desks.send(home, this.#outboxes, from, to, false)
    ) {
      desks.tally(this.#index, Tally.forwarded, length);
      return;
    }
    this.#tracer.setsAside = false;
    for (let at = from; at < to; at++) this.#tracer.mark(this.#outboxes[at]);
  }

  /**
   * Each stretch of work pays for one batch. Without a limit, a list that
   * changes owner at every link would cost a wake-up for every link.
   */
  #mayForward(): boolean {
    const { desks } = this;
    const earned = desks.tally(this.#index, Tally.stretches, 0);
    const spent = desks.tally(this.#index, Tally.batches, 1);
    return spent <= desks.settings.patience + earned;
  }
}
