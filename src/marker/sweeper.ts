import { declareHint } from "../memory/hints.ts";
import { Counter, WorkCounters } from "./work_counters.ts";
import type { Inboxes, Receiver } from "./inboxes.ts";
import type { PoolState } from "./pool_state.ts";
import type { ObjectModel } from "./object_model.ts";
import { Tracer } from "./tracer.ts";

/** Quanta start this short and double, so that work spreads early. */
const FIRST_QUANTUM = 64;

/**
 * One thread of a parallel marking. It decides who marks what: its own pages
 * first, then what others forwarded, and it forwards what is theirs.
 *
 * Any sweeper may mark any object, so forwarding only serves the caches and
 * nobody ever waits to do it. A sweeper that holds stolen work, or a batch that
 * it could not send, ignores owners until its stack is empty.
 */
export class Sweeper {
  readonly inboxes: Inboxes;
  readonly counters: WorkCounters;
  readonly #poolState: PoolState;
  readonly #index: number;
  readonly tracer: Tracer;
  readonly #onQuantum: (() => void) | undefined;
  /** A batch in the making for each sweeper, and how full each one is. */
  readonly #outboxes: Int32Array;
  readonly #lengths: Int32Array;
  readonly #stolenBatch: Int32Array;
  readonly #range = new Int32Array(2);
  #oldest = 0;

  /** `onQuantum` runs after each quantum of work; tests plant faults with it. */
  constructor(
    poolState: PoolState,
    model: ObjectModel,
    index: number,
    onQuantum?: () => void,
  ) {
    this.inboxes = poolState.inboxes();
    const { count, forwardBatch, stackSize } = this.inboxes.settings;
    this.counters = new WorkCounters(poolState.words, count);
    this.#poolState = poolState;
    this.#index = index;
    this.tracer = new Tracer(model, { index, count, stackSize, forwardBatch });
    this.tracer.forwards = true;
    this.#onQuantum = onQuantum;
    this.#outboxes = new Int32Array(count * forwardBatch);
    this.#lengths = new Int32Array(count);
    this.#stolenBatch = new Int32Array(forwardBatch);
    declareHint?.(
      model.marks,
      0,
      model.marks.length,
      "all write the same mark, and at worst two scan one object",
      "same-value",
    );
  }

  /** Works and sleeps in turn, until the pool is stopped or the work throws. */
  serve(): void {
    const { inboxes } = this;
    try {
      while (this.#poolState.isOpen || !inboxes.leave(this.#index)) {
        if (inboxes.awaitWork(this.#index, Infinity)) this.work();
      }
    } catch (error) {
      inboxes.abandon(this.#index);
      throw error;
    }
  }

  /** Gives a root to this sweeper, which must be working. */
  addRoot(ref: number): void {
    this.tracer.visit(ref);
    this.#sortForeign();
  }

  /** Marks until there is no work left here, and this sweeper is idle. */
  work(): void {
    const tracer = this.tracer;
    let budget = this.#nextQuantum();
    do {
      while (tracer.hasWork || this.#flush()) {
        budget = tracer.trace(budget);
        this.#sortForeign();
        if (budget > 0) continue;
        this.#endQuantum();
        budget = this.#nextQuantum();
      }
      tracer.forwards = true;
    } while (this.inboxes.receiveOrIdle(this.#index, this.#receive));
    tracer.reset();
  }

  #nextQuantum(): number {
    const done = this.counters.add(this.#index, Counter.quanta, 0);
    // An integer to the engines, which have compiled the tracer for one.
    return Math.min(FIRST_QUANTUM * 2 ** done, this.inboxes.settings.quantum) |
      0;
  }

  readonly #receive: Receiver = (words, from, to, stolen) => {
    const tracer = this.tracer;
    if (stolen) tracer.forwards = false;
    if (words[from] < 0) return tracer.pushRange(-words[from], words[from + 1]);
    for (let at = from; at < to; at++) {
      if (stolen) tracer.push(words[at]);
      else tracer.mark(words[at]);
    }
  };

  #endQuantum(): void {
    const { inboxes } = this;
    this.#onQuantum?.();
    this.counters.add(this.#index, Counter.quanta, 1);
    const running = inboxes.running;
    if (running < 0) {
      this.tracer.reset();
      this.#lengths.fill(0);
    } else if (running < inboxes.settings.count) this.#shareWithIdle();
  }

  /**
   * Stealing, done by the victim on the thief's behalf, which is what keeps the stack private. A
   * stack whose oldest entry has not waited a whole quantum holds too little to be worth a wake-up.
   */
  #shareWithIdle(): void {
    const { inboxes } = this;
    const tracer = this.tracer;
    const { count, quantum } = inboxes.settings;
    const hasSurplus = tracer.oldest === this.#oldest || quantum === 1;
    for (let step = 1; step < count; step++) {
      const thief = (this.#index + step) % count;
      const hasBatch = this.#lengths[thief] > 0;
      const { hasLongRange } = tracer;
      const canShare = hasLongRange || (hasSurplus && tracer.oldest !== 0);
      if (!(hasBatch || canShare) || !inboxes.isIdle(thief)) continue;
      if (hasBatch) this.#forward(thief);
      else if (hasLongRange) this.#shareRange(thief);
      else this.#share(thief);
    }
    this.#oldest = tracer.oldest;
  }

  #share(thief: number): void {
    const length = this.tracer.split(this.#stolenBatch);
    if (this.inboxes.send(thief, this.#stolenBatch, 0, length, true)) {
      this.counters.add(this.#index, Counter.stolen, length);
    } else {
      for (let i = 0; i < length; i++) this.tracer.push(this.#stolenBatch[i]);
    }
  }

  #shareRange(thief: number): void {
    const [from, to] = this.tracer.splitRange();
    this.#range.set([-from, to]);
    if (this.inboxes.send(thief, this.#range, 0, 2, true)) {
      this.counters.add(this.#index, Counter.stolen, to - from);
    } else this.tracer.pushRange(from, to);
  }

  #sortForeign(): void {
    const tracer = this.tracer;
    const { forwardBatch } = this.inboxes.settings;
    const { foreign, foreignCount } = tracer;
    const lengths = this.#lengths;
    const outboxes = this.#outboxes;
    tracer.foreignCount = 0;
    for (let i = 0; i < foreignCount; i++) {
      const sweeper = tracer.sweeperOf(foreign[i]);
      outboxes[sweeper * forwardBatch + lengths[sweeper]] = foreign[i];
      if (++lengths[sweeper] === forwardBatch) this.#forward(sweeper);
    }
  }

  /** Empties every outbox. True if that left this sweeper with work. */
  #flush(): boolean {
    for (let sweeper = 0; sweeper < this.#lengths.length; sweeper++) {
      if (this.#lengths[sweeper] > 0) this.#forward(sweeper);
    }
    return this.tracer.hasWork;
  }

  #forward(sweeper: number): void {
    const { inboxes } = this;
    const length = this.#lengths[sweeper];
    const from = sweeper * inboxes.settings.forwardBatch;
    const to = from + length;
    this.#lengths[sweeper] = 0;
    if (
      this.#mayForward() &&
      inboxes.send(sweeper, this.#outboxes, from, to, false)
    ) {
      this.counters.add(this.#index, Counter.forwarded, length);
      return;
    }
    this.tracer.forwards = false;
    for (let at = from; at < to; at++) this.tracer.mark(this.#outboxes[at]);
  }

  /**
   * Each quantum of work allows one batch. Without a limit, a list that changes owner at every link
   * would cost a wake-up for every link.
   */
  #mayForward(): boolean {
    const { counters, inboxes } = this;
    const earned = counters.add(this.#index, Counter.quanta, 0);
    const spent = counters.add(this.#index, Counter.batches, 1);
    return spent <= inboxes.settings.initialBatches + earned;
  }
}
