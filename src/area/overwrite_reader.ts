/**
 * A reader's attempts in an Area that overwrites.
 *
 * A writer that needs a slot first moves every reader past it, by a CAS on that reader's position.
 * A reader copies its message without looking at it, and then moves by a CAS on the same word. If
 * that succeeds, it orders the copy before the writer's CAS, and so before its write. If not, the
 * copy may be torn, and is thrown away. Only a whole one is decoded.
 *
 * A reader that copies more slowly than the writers write would lose every race for the oldest
 * message. So after a loss it also copies a later one, and gives that once it has been the oldest.
 *
 * A message that the reader has moved past counts as missed until it is handed over, since decoding
 * may overflow the stack, and a target may throw.
 */
import { type Encoded, isNumbers } from "../payload/slots.ts";
import type { Numbers } from "../payload/number_runs.ts";
import type { BatchTarget, PayloadType } from "../payload/types.ts";
import type { PayloadValues } from "../payload/types.ts";
import { precedes } from "../ring/ring.ts";
import { stopIfTerminated } from "../runtime/termination.ts";
import type { End } from "./end.ts";
import { findReader, startOfReader } from "./overtaking.ts";
import { ReaderCore } from "./reader_core.ts";

/** A whole copy of a message that lay ahead of the reader. */
interface Spare {
  readonly position: number;
  readonly messagesBefore: number;
  readonly copy: Encoded;
}

function refuseSlices(action: string): never {
  throw new TypeError(
    `Cannot ${action}: with overflow: "overwrite", a writer may change the messages under a slice; use readMany`,
  );
}

export class OverwriteReader<T extends PayloadType> extends ReaderCore<T> {
  /** The messages before `position`, or if that is out of date, before the first not yet counted. */
  #messagesBefore: number;
  /** Whether `position` is known to be out of date. */
  #isOvertaken = true;
  /** Where a batch of numbers lies until it is known to be whole. */
  #numbers: Numbers | undefined;

  constructor(end: End<T>) {
    super(end);
    this.#messagesBefore = startOfReader(end.core, this.at);
  }

  /** No read can count on its window. */
  override get hasWindow(): boolean {
    return false;
  }

  override countUnread(): number {
    const { writes, holes } = this.end.core;
    const position = this.table.positionAt(this.at);
    const published = writes.finished;
    const slots = Math.min(
      this.ring.distance(position, published),
      this.ring.capacity,
    );
    if (!holes.mayFollow(position)) return slots;
    return Math.max(slots - holes.countAmong(position, slots), 0);
  }

  override get done(): boolean {
    const done = super.done;
    // No read may follow, and a reservation that was abandoned may have overwritten all the rest.
    if (done && !this.end.closed) this.#catchUp();
    return done;
  }

  override take(): PayloadValues[T] | undefined {
    const { payloads, ring } = this;
    let spare: Spare | undefined;
    for (let losses = 0; this.#findWindow(1); losses++) {
      if (losses > 0) spare ??= this.#copyAhead(losses);
      const copy = payloads.copyBlindly(ring.slotOf(this.position), false);
      if (this.#tryAdvance(1)) return this.#handOver(copy);
      if (spare && precedes(spare.position, this.table.positionAt(this.at))) {
        this.missed += spare.messagesBefore + 1 - this.#messagesBefore;
        this.#messagesBefore = spare.messagesBefore + 1;
        return this.#handOver(spare.copy);
      }
    }
  }

  override takeMany(into: BatchTarget<T>): number {
    const { payloads, ring } = this;
    const wanted = into.length;
    if (!this.#findWindow(wanted)) return 0;
    const start = this.position;
    const copied = Math.min(this.#ready, wanted);
    const end = ring.advance(start, copied);
    const copies = this.#copyRun(into, copied);
    // Those that have not been overtaken are whole.
    let count = copied;
    while (count > 0 && !this.#tryAdvance(count)) {
      this.#catchUp();
      count = ring.distance(this.position, end);
      // Positions have wrapped while this thread stalled.
      if (count > copied) count = 0;
    }
    const values = into as PayloadValues[T][];
    if (count <= 0) {
      const value = this.take();
      if (value === undefined) return 0;
      this.missed++;
      values[0] = value;
      this.missed--;
      return 1;
    }
    if (precedes(this.limit, end)) this.limit = end;
    const first = copied - count;
    if (isNumbers(copies)) {
      (into as Int32Array).set((copies as Int32Array).subarray(first, copied));
    } else {
      for (let i = 0; i < count; i++) {
        values[i] = payloads.decodeBlindCopy(copies[first + i]);
      }
    }
    this.missed -= count;
    return count;
  }

  override slice(): never {
    refuseSlices("slice");
  }

  override advance(): never {
    refuseSlices("advance");
  }

  protected override stopHolding(): number {
    this.end.checkRegistered("suspend");
    this.table.abandon(this.at);
    return this.#messagesBefore;
  }

  protected override holdAgain(): number {
    this.table.activate(this.at);
    return this.#find();
  }

  protected override stepOver(past: number): boolean {
    return this.#tryMove(past);
  }

  /** The slots in the window. It spans more than a lap if this reader has just been overtaken. */
  get #ready(): number {
    const { ring } = this;
    return Math.min(ring.distance(this.position, this.limit), ring.capacity);
  }

  /** Brings the window up to date, and widens it if it has fewer than `wanted`. False if it is empty. */
  #findWindow(wanted: number): boolean {
    stopIfTerminated();
    const { table, at } = this;
    if (
      !this.#isOvertaken && table.seemsAt(at, this.position) &&
      this.#ready >= wanted
    ) return true;
    this.checkActive("read");
    this.#isOvertaken ||= !table.isAt(at, this.position);
    do {
      if (this.#isOvertaken) this.#catchUp();
      if (this.refreshWindow()) return true;
    } while (this.#isOvertaken);
    return false;
  }

  #catchUp(): void {
    const before = this.#messagesBefore;
    this.missed += this.#find() - before;
  }

  /** Goes to where the writers have left this reader, and returns how many messages lie before. */
  #find(): number {
    const found = findReader(this.end.core, this.at);
    if (found === undefined) throw this.end.evictedError("read");
    this.position = this.limit = found.position;
    this.#isOvertaken = false;
    return this.#messagesBefore = found.messagesBefore;
  }

  #tryAdvance(count: number): boolean {
    if (!this.#tryMove(this.ring.advance(this.position, count))) return false;
    this.#messagesBefore += count;
    this.missed += count;
    return true;
  }

  #handOver(copy: Encoded): PayloadValues[T] {
    const value = this.payloads.decodeBlindCopy(copy);
    this.missed--;
    return value;
  }

  #tryMove(to: number): boolean {
    if (this.table.moveUnlessOvertaken(this.at, this.position, to)) {
      this.position = to;
    } else this.#isOvertaken = true;
    return !this.#isOvertaken;
  }

  /** Each loss doubles the distance. Undefined if that message is overtaken too. */
  #copyAhead(losses: number): Spare | undefined {
    const { ring } = this;
    const { holes, writes } = this.end.core;
    // Not the window, which a hole may have left too short to get ahead in.
    const published = writes.finished;
    const slots = Math.min(
      ring.distance(this.position, published),
      ring.capacity,
    );
    const aim = ring.advance(this.position, Math.min(2 ** losses, slots - 1));
    let position = holes.roundUp(this.position, aim);
    for (let past; (past = holes.skip(position)) !== position;) position = past;
    if (!precedes(position, published)) return undefined;
    const copy = this.payloads.copyBlindly(ring.slotOf(position), true);
    const messagesBefore = holes.messagesBefore(position);
    const oldest = this.table.confirm(this.at);
    return oldest === undefined || precedes(position, oldest)
      ? undefined
      : { position, messagesBefore, copy };
  }

  #copyRun(into: BatchTarget<T>, count: number): ArrayLike<Encoded> {
    const { payloads, ring, position } = this;
    if (!isNumbers(into)) {
      return Array.from(
        { length: count },
        (_, i) =>
          payloads.copyBlindly(ring.slotOf(ring.advance(position, i)), true),
      );
    }
    if ((this.#numbers?.length ?? 0) < count) this.#numbers = into.slice();
    payloads.copyRun(ring.slotOf(position), this.#numbers!, 0, count);
    return this.#numbers!;
  }
}
