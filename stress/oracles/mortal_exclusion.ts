/**
 * The oracle for exclusion among threads that may be killed inside, where a count would stay raised.
 *
 * | word of each thread | written by                   | meaning                              |
 * | ------------------- | ---------------------------- | ------------------------------------ |
 * | `sections`          | itself, and who overtakes it | the section that it is in            |
 * | `doomed`            | the main thread              | 1 from just before it is terminated  |
 *
 * Each thread writes its own word before it reads the others', so of two that overlap, one sees
 * the other. It may meet only a doomed thread, which it marks as overtaken. If that one ever
 * leaves its section, it was not dead.
 */
import { sharedWords } from "../../src/harness/shared_words.ts";
import { mustHold } from "./violation.ts";

const OUTSIDE = 0;
export const SHARED = 1;
export const EXCLUSIVE = 2;
const OVERTAKEN = 3;

export type Section = typeof SHARED | typeof EXCLUSIVE;

export interface MortalExclusion {
  readonly sections: Int32Array;
  readonly doomed: Int32Array;
}

export function createMortalExclusion(threads: number): MortalExclusion {
  return { sections: sharedWords(threads), doomed: sharedWords(threads) };
}

/** Call it before `thread` is terminated. */
export function doom({ doomed }: MortalExclusion, thread: number): void {
  Atomics.store(doomed, thread, 1);
}

export function isDoomed({ doomed }: MortalExclusion, thread: number): boolean {
  return Atomics.load(doomed, thread) === 1;
}

/** Runs `meanwhile` in `section`, and checks that no living thread is in one that excludes it. */
export function inSection(
  exclusion: MortalExclusion,
  thread: number,
  section: Section,
  meanwhile: () => void,
): void {
  const { sections } = exclusion;
  Atomics.store(sections, thread, section);
  for (let other = 0; other < sections.length; other++) {
    const theirs = other === thread ? OUTSIDE : Atomics.load(sections, other);
    if (theirs !== EXCLUSIVE && (theirs !== SHARED || section === SHARED)) {
      continue;
    }
    mustHold(
      isDoomed(exclusion, other),
      `overlap: got in beside thread ${other}, and one of the two is a collector`,
    );
    Atomics.compareExchange(sections, other, theirs, OVERTAKEN);
  }
  meanwhile();
  mustHold(
    Atomics.exchange(sections, thread, OUTSIDE) !== OVERTAKEN,
    "overlap: its hold was given away while it still ran",
  );
}
