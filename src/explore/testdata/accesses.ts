/** Straight-line programs of plain and atomic accesses to three words, as cases. */
import { sharedWords } from "../../harness/shared_words.ts";
import { type Case, defineCase } from "../mod.ts";

export interface Access {
  readonly method:
    | "read"
    | "write"
    | "load"
    | "store"
    | "add"
    | "compareExchange";
  readonly word: number;
  readonly value: number;
  /** Whether it is skipped if the last value that its thread read was 0. */
  readonly isGuarded: boolean;
}

export type Program = readonly (readonly Access[])[];

export const WORDS = 3;

/** Returns what the access read, if it reads. */
export function make(words: Int32Array, access: Access): number | undefined {
  const { method, word, value } = access;
  if (method === "read") return words[word];
  if (method === "write") words[word] = value;
  else if (method === "store") Atomics.store(words, word, value);
  else return Atomics[method](words, word, value, value + 1);
}

/** With an `outcome`, all words are hints, and the case fails if its threads read just those values. */
export function caseOf(program: Program, outcome?: string): Case {
  return defineCase({
    setup: () => ({
      words: sharedWords(WORDS),
      seen: sharedWords(program.length),
    }),
    hints: ({ words }) => outcome ? [{ words, reason: "under test" }] : [],
    threads: Object.fromEntries(program.map((accesses, thread) => [
      `thread${thread}`,
      ({ words, seen }) => {
        let last = 1;
        for (const access of accesses) {
          const read = access.isGuarded && last === 0
            ? undefined
            : make(words, access);
          if (read !== undefined) {
            seen[thread] = seen[thread] * 16 + (last = read);
          }
        }
      },
    ])),
    check({ seen }) {
      if (seen.join() === outcome) throw new Error("reached");
    },
  }) as Case;
}
