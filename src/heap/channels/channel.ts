/**
 * One attachment to a ring of references: the three forms of sending and of receiving.
 *
 * Every attempt is made under the thread lock and every wait without it. A reference that has yet
 * to go in is rooted for as long as its mutator is parked; one that comes out has been returned to
 * the caller, or is in a root, before the next safepoint.
 */
import { inMicrotask } from "../../runtime/clock.ts";
import { inTurn } from "../../wait/async_driver.ts";
import { checkBlocking, Deadline } from "../../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../../wait/deadline.ts";
import type { Sink } from "../../ring/sink.ts";
import { requireStack } from "../../memory/stack.ts";
import { isAtEnd, nothingTaken, type Source } from "../../ring/source.ts";
import type { Steps } from "../../wait/steps.ts";
import { block, type Condition } from "../../wait/blocking_driver.ts";
import type { MutatorCore } from "../mutator_core.ts";
import type { TransitRoot } from "../roots/transit_roots.ts";
import type { RingObject } from "./ring_object.ts";
import type { Root } from "../roots/root_table.ts";

type RefSource = Source<"int32">;

/** In place of a granule: there will be no more. */
const DONE = 0;

/** @internal */
export class Channel {
  readonly ringObject: RingObject;
  readonly #core: MutatorCore;
  readonly #closeEnd: () => void;
  /** Pending async calls sleep on words of the ring, so they keep it attached. */
  #pendingCalls = 0;
  #isCounted = false;
  readonly #root: Root;

  /** Takes over `root`, which holds the ring. `closeEnd` must make every later attempt throw. */
  constructor(
    core: MutatorCore,
    ringObject: RingObject,
    root: Root,
    closeEnd: () => void,
  ) {
    this.ringObject = ringObject;
    this.#core = core;
    this.#closeEnd = closeEnd;
    this.#root = root;
    core.owned.add(this.close);
  }

  readonly close = (): void => {
    if (!this.#core.owned.has(this.close)) return;
    requireStack();
    this.#core.owned.delete(this.close);
    this.#closeEnd();
    this.#isCounted = this.#pendingCalls > 0;
    if (this.#isCounted) this.ringObject.countClosing(1);
    this.#root.release();
  };

  trySend(method: string, sink: Sink, ref: number): boolean {
    const { safepointState, references } = this.#core;
    if (!safepointState.tryEnter(method)) return false;
    const granule = references.granuleOf(method, ref);
    if (sink.put(granule)) return true;
    // A caller that tries again and again may be waiting for a thread that waits to collect.
    if (safepointState.blocksCollection) this.#parkWith(granule);
    return false;
  }

  send(method: string, sink: Sink, ref: number, options?: WaitOptions): void {
    checkBlocking(method, options);
    const { safepointState, references } = this.#core;
    if (
      safepointState.mayProceed && sink.put(references.granuleOf(method, ref))
    ) {
      return;
    }
    this.#sendBlocking(method, sink, ref, Deadline.of(method, options));
  }

  async sendAsync(
    method: string,
    sink: Sink,
    ref: number,
    options?: AsyncWaitOptions,
  ): Promise<void> {
    const deadline = Deadline.ofAsync(method, options);
    const transitRoot = this.#core.transitRoots.add(method, ref);
    try {
      const steps = this.#sendSteps(method, sink, transitRoot);
      await this.#awaitSteps(
        method,
        sink.writeOrderKey,
        sink.room,
        steps,
        deadline,
      );
    } finally {
      // This runs just before the code that awaits the call, so no other task comes between.
      inMicrotask(transitRoot.release);
    }
  }

  tryReceive(method: string, source: RefSource): number | undefined {
    const { safepointState, references } = this.#core;
    if (!safepointState.tryEnter(method)) return undefined;
    const granule = source.take();
    if (granule !== undefined) return references.refOf(granule);
    if (safepointState.blocksCollection) safepointState.park();
    return nothingTaken(source);
  }

  receive(
    method: string,
    source: RefSource,
    options?: WaitOptions,
  ): number | undefined {
    checkBlocking(method, options);
    const { safepointState, references } = this.#core;
    const granule = (safepointState.mayProceed ? source.take() : undefined) ??
      this.#receiveBlocking(method, source, Deadline.of(method, options));
    return granule === DONE ? undefined : references.refOf(granule);
  }

  async receiveAsync(
    method: string,
    source: RefSource,
    options?: AsyncWaitOptions,
  ): Promise<Root | undefined> {
    const deadline = Deadline.ofAsync(method, options);
    const steps = this.#receiveSteps(method, source);
    const { readOrderKey, filled } = source;
    return await this.#awaitSteps(
      method,
      readOrderKey,
      filled,
      steps,
      deadline,
    );
  }

  #sendBlocking(
    method: string,
    sink: Sink,
    ref: number,
    deadline: Deadline,
  ): void {
    const { safepointState, references } = this.#core;
    safepointState.enter(method, deadline);
    const granule = references.granuleOf(method, ref);
    if (safepointState.blocksCollection) this.#parkWith(granule);
    const attempt = (): true | undefined => {
      safepointState.enter(method, deadline);
      if (sink.put(granule)) return true;
      this.#parkWith(granule);
    };
    if (!attempt()) block(sink.room, deadline, attempt, 0, 0, 0);
  }

  #receiveBlocking(
    method: string,
    source: RefSource,
    deadline: Deadline,
  ): number {
    const { safepointState } = this.#core;
    if (safepointState.blocksCollection) safepointState.park();
    const attempt = (): number | undefined => {
      safepointState.enter(method, deadline);
      const granule = takeOrDone(source);
      if (granule === undefined) safepointState.park();
      return granule;
    };
    return attempt() ?? block(source.filled, deadline, attempt, 0, 0, 0);
  }

  *#sendSteps(
    method: string,
    sink: Sink,
    transitRoot: TransitRoot,
  ): Steps<void> {
    for (;;) {
      yield* this.#core.safepointState.enterSteps(method);
      if (sink.put(transitRoot.granule())) return;
      yield sink.room;
    }
  }

  *#receiveSteps(method: string, source: RefSource): Steps<Root | undefined> {
    const { safepointState, table } = this.#core;
    for (;;) {
      yield* safepointState.enterSteps(method);
      // The root comes first, since making one can fail.
      const root = table.add(0);
      let granule;
      try {
        granule = takeOrDone(source);
      } finally {
        if (granule) root.hold(granule);
        else root.release();
      }
      if (granule !== undefined) return granule === DONE ? undefined : root;
      yield source.filled;
    }
  }

  async #awaitSteps<R>(
    method: string,
    orderKey: string,
    condition: Condition,
    steps: Steps<R>,
    deadline: Deadline,
  ): Promise<R> {
    const { safepointState } = this.#core;
    const awaited = {
      describe: () => condition.describe(),
      checkCaller(): void {
        safepointState.checkUsable(method);
        condition.checkCaller?.();
      },
    };
    this.#pendingCalls++;
    try {
      // The call waits for its turn here, where `awaited` notices that this end has closed.
      const run = (): Promise<R> =>
        safepointState.awaitSteps(method, `${orderKey} head`, steps, deadline);
      return await safepointState.parkDuring(() =>
        inTurn(orderKey, awaited, deadline, run)
      );
    } finally {
      if (--this.#pendingCalls === 0 && this.#isCounted) {
        this.#isCounted = false;
        this.ringObject.countClosing(-1);
      }
    }
  }

  #parkWith(granule: number): void {
    this.#core.transitRoots.keepUntilUnpark(granule);
    this.#core.safepointState.park();
  }
}

function takeOrDone(source: RefSource): number | undefined {
  return source.take() ?? (isAtEnd(source) ? DONE : undefined);
}
