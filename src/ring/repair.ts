/**
 * Finishes the claims that nobody else will: those of a thread that has died, or whose stack
 * overflowed in the middle of a call.
 *
 * | word       | written by     | meaning                                              |
 * | ---------- | -------------- | ---------------------------------------------------- |
 * | `version`  | anybody        | its lowest bit: the sequence is `DAMAGED`            |
 * | `repairer` | a repairer     | a lock, which nobody waits for                       |
 *
 * Whoever gives up a claim erases its note and marks the sequence as damaged. That sends every
 * claim down its slow path, which repairs. The first unfinished slot is abandoned if it has no stamp
 * and no thread has a note of it; it is then finished as a hole, or as emptied. Going slot by slot
 * from the front needs no word of what the dead thread had claimed, or whether it had won its CAS.
 *
 * A repair that finds a live thread in the way just returns: that thread repairs in its turn, when
 * it finishes or finds that its CAS has failed. The mark goes once no claim is unfinished.
 */
import type { ThreadTable } from "../memory/thread_table.ts";
import { TryLock } from "../memory/try_lock.ts";
import { threadId } from "../runtime/this_thread.ts";
import { blame } from "../wait/stall_warning.ts";
import { type ClaimNotes, threadsNoting } from "./claim_notes.ts";
import { FILLING, NO_NOTE, notesAt } from "./claim_notes.ts";
import { POSITION, precedes } from "./ring.ts";
import { DAMAGED, FINISHED, REPAIRER, VERSION_STEP } from "./sequence.ts";
import { Sequence, type SequenceOptions } from "./sequence.ts";

/** What a sequence needs for repairs. */
export interface RepairOptions extends SequenceOptions {
  readonly notes: ClaimNotes;
  /** Wakes every sleeper of the ring. */
  readonly wakeAll: () => void;
  /** Whether a stamp with no flag marks a claim that is open on purpose. */
  readonly isReserved?: (stamp: number) => boolean;
  /** Called for the first unfinished slot, by one thread at a time, once that is known to be abandoned. */
  readonly beforeAbandon?: (position: number) => void;
  /** Whether the slot of a claim is still in use upstream. Nothing can be claimed after such a one. */
  readonly isAhead?: (position: number) => boolean;
}

/** Spreads the sequences of a heap, whose threads have one pair of notes for all of them. */
const GOLDEN_RATIO = 0x9e3779b1;

/** A sequence whose abandoned claims are finished by others. */
export class RepairedSequence extends Sequence {
  readonly notes: ClaimNotes;
  /** Added to a position, this gives its note, which is never 0. */
  readonly noteOffset: number;
  readonly #options: RepairOptions;
  readonly #repairer: TryLock;

  constructor(options: RepairOptions) {
    super(options);
    const { words, at } = options;
    this.notes = options.notes;
    this.noteOffset = (Math.imul(words.byteOffset + at, GOLDEN_RATIO) ^
      Math.imul(options.notes.serial ?? 0, GOLDEN_RATIO << 1)) | 1;
    this.#options = options;
    this.#repairer = new TryLock(words, at + REPAIRER);
  }

  get isDamaged(): boolean {
    return (Atomics.load(this.version, 0) & DAMAGED) !== 0;
  }

  /** For a message: the threads that are at work on the first unfinished claim. */
  blameFront(): string {
    const note = this.finished + this.noteOffset | 0;
    return blame(
      threadsNoting(this.notes, this.side, note).map(({ owner }) => ({
        owner,
      })),
      "finish that call",
    );
  }

  /** Whether the thread at `index` of `table` is between noting a claim and finishing it. */
  isClaiming(table: ThreadTable, index: number): boolean {
    const note = Atomics.load(notesAt(table, index), this.side);
    const start = note - this.noteOffset | 0;
    return note !== NO_NOTE && !precedes(start, this.finished) &&
      !precedes(this.claimWord & POSITION, start) &&
      this.endOfStamp(start) === undefined;
  }

  /** The one word in which the calling thread notes its claims here. */
  ownNote(): Int32Array {
    return this.notes.own().subarray(this.side, this.side + 1);
  }

  /** Claims up to `end` if the cursor is at `start` with no flag. */
  tryClaim(note: Int32Array, start: number, end: number): boolean {
    note[0] = start + this.noteOffset | 0;
    if (this.exchangeClaim(start, end) === start) return true;
    this.withdrawNote(note);
    return false;
  }

  /** Erases the note of a claim that was not made. It may have kept a repair from another's. */
  withdrawNote(note: Int32Array): void {
    Atomics.store(note, 0, NO_NOTE);
    this.repair();
  }

  /** Erases the notes of finished claims, before their positions come round again. */
  eraseOldNotes(): void {
    // In a heap, a note may be of another ring.
    if (this.notes.serial !== undefined) return;
    const { finished, side } = this;
    for (const table of this.notes.tables) {
      for (let index = 0, used = table.used; index < used; index++) {
        const notes = notesAt(table, index);
        const note = Atomics.load(notes, side);
        const isOld = note !== NO_NOTE &&
          precedes(note - this.noteOffset | 0, finished);
        if (isOld) Atomics.compareExchange(notes, side, note, NO_NOTE);
      }
    }
  }

  /** Repairs after the thread `ended`, which may have been repairing itself. */
  recover(ended: number): void {
    this.#repairer.unlockFor(ended);
    this.repair();
  }

  markDamaged(): void {
    // A repairer that is about to clear the mark must find the word changed.
    Atomics.add(this.version, 0, VERSION_STEP);
    Atomics.or(this.version, 0, DAMAGED);
    // A thread that finishes after this sees the mark, and `repair` sees one that did so before.
    Atomics.add(this.words, this.at + FINISHED, 0);
  }

  /** Does what can be done now, if the sequence is damaged. It never waits. */
  override repair(): void {
    const repairer = this.#repairer;
    // Looking again after unlocking serves those who found the lock taken.
    while (this.isDamaged && this.#hasWork() && repairer.tryLock(threadId())) {
      try {
        this.#repairFront();
        repairer.unlock();
      } catch (error) {
        // With no stack left for a call.
        repairer.word[0] = 0;
        throw error;
      }
    }
  }

  #hasWork(): boolean {
    const front = this.finished;
    return !this.#isClaimed(front) || this.endOfStamp(front) !== undefined ||
      this.#isAbandoned(front);
  }

  #repairFront(): void {
    const version = Atomics.load(this.version, 0);
    if ((version & DAMAGED) === 0) return;
    // A thread may have died while it moved `finished` over the stamps of others.
    this.closeGaps(this.finished);
    for (let front; this.#isAbandoned(front = this.finished);) {
      const end = this.ring.advance(front, 1);
      if (this.#options.isAhead?.(front) && this.giveBack(front, end)) break;
      this.#options.beforeAbandon?.(front);
      this.leaveStamp(front, end, this.side === FILLING);
    }
    const isWhole = !this.hasClaims;
    if (isWhole) this.eraseOldStamps();
    this.#options.wakeAll();
    if (isWhole) {
      const next = version - DAMAGED + VERSION_STEP;
      Atomics.compareExchange(this.version, 0, version, next);
    }
  }

  #isClaimed(position: number): boolean {
    return precedes(position, this.claimWord & POSITION);
  }

  /**
   * The order is that in which a live claim goes: it is noted, claimed, stamped or finished, and
   * only then does its note change. The first look at the notes is for a claim that is being given
   * back, which no longer starts once the sequence is damaged.
   */
  #isAbandoned(position: number): boolean {
    if (this.#isNoted(position) || !this.#isClaimed(position)) return false;
    if (this.#isNoted(position)) return false;
    const isReserved = this.#options.isReserved?.(this.stampAt(position));
    return !isReserved && this.endOfStamp(position) === undefined &&
      this.finished === position;
  }

  #isNoted(position: number): boolean {
    const { notes, side } = this;
    return notes.hasPrivate?.() ||
      threadsNoting(notes, side, position + this.noteOffset | 0).length > 0;
  }
}
