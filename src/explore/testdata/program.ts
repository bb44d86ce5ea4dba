/** Straight-line programs over two words, as cases and for a reference scheduler. */
import { sharedWords } from "../../harness/shared_words.ts";
import { type Case, defineCase } from "../mod.ts";

export interface Instruction {
  readonly method: "load" | "exchange" | "add" | "compareExchange";
  readonly word: number;
  readonly value: number;
}

export type Program = readonly (readonly Instruction[])[];

const WORDS = 2;

/** Makes one atomic step, and adds what it read to the thread's own word. */
export function step(words: Int32Array, thread: number, at: Instruction): void {
  const { method, word, value } = at;
  const seen = Atomics[method](words, word, value, value + 1);
  words[WORDS + thread] = words[WORDS + thread] * 16 + seen;
}

export function wordsFor(program: Program): Int32Array {
  return sharedWords(WORDS + program.length);
}

/** A case that fails when `program` ends with its words as in `outcome`. */
export function avoiding(program: Program, outcome: string): Case<Int32Array> {
  return defineCase({
    setup: () => wordsFor(program),
    threads: Object.fromEntries(program.map((instructions, thread) => [
      `thread${thread}`,
      (words) => instructions.forEach((at) => step(words, thread, at)),
    ])),
    check(words) {
      if (words.join() === outcome) throw new Error("reached");
    },
  });
}
