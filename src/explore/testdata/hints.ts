/** Cases that declare hints, and cases that misuse them. */
import assert from "node:assert/strict";
import { sharedWords } from "../../harness/shared_words.ts";
import { type Case, defineCase, type Hint } from "../mod.ts";

type Body = (words: Int32Array) => unknown;

const reason = "it is only a guess";

/** Word 0 is a hint. */
function caseOf(
  threads: Record<string, Body>,
  allows?: Hint["allows"],
): Case<Int32Array> {
  return defineCase({
    setup: () => sharedWords(4),
    hints: (words) => [{ words: words.subarray(0, 1), reason, allows }],
    threads,
  });
}

/** Runs `body` after the other threads, unless it is preempted, and with nothing to order it. */
function afterOthers(body: Body): Body {
  return (words) => {
    Atomics.wait(sharedWords(1), 0, 0, 10);
    body(words);
  };
}

function add(words: Int32Array): void {
  for (let seen = words[0], found;; seen = found) {
    found = Atomics.compareExchange(words, 0, seen, seen + 1);
    if (found === seen) return;
  }
}

export const confirmed = {
  ...caseOf({ a: add, b: add, c: add }, "reads"),
  check: (words: Int32Array): void => assert.equal(words[0], 3),
};

/** No interleaving shows the reader an old value after a new one. */
export const goesBack = caseOf({
  writer: (words) => Atomics.store(words, 0, 1),
  reader: (words) => assert.ok(words[0] <= words[0], "it went back"),
});

export const goesBackTwice = caseOf({
  writer: (words) => Atomics.store(words, 0, 1),
  reader: (words) =>
    assert.notDeepEqual([words[0], words[0], words[0]], [1, 0, 0]),
});

export const orderedIsFresh = caseOf({
  writer: (words) => [words[0] = 1, Atomics.store(words, 1, 1)],
  reader: (words) => assert.ok(Atomics.load(words, 1) <= words[0]),
});

/** More older values than one choice point has choices. */
export const farBack = caseOf({
  writer(words) {
    for (let value = 1; value <= 40; value++) words[0] = value;
  },
  reader: afterOthers((words) => assert.notEqual(words[0], 3)),
});

export const copiedStale = caseOf({
  writer: (words) => words[0] = 1,
  reader: (words) => assert.ok(words[0] <= words.slice()[0]),
});

export const spinsOnHint = caseOf({
  reader(words) {
    while (words[0] === 0);
    Atomics.store(words, 1, 1);
  },
  writer: (words) => [words[0] = 1, Atomics.wait(words, 1, 0, 10)],
});

export const besideHint = caseOf({
  a: (words) => words.fill(1),
  b: (words) => words[0] + words[1],
});

const writes = (...values: number[]): Body => (words) =>
  values.forEach((value) => words[0] = value);

export const anyWrites = caseOf({ a: writes(1), b: writes(2) });
export const sameWrites = caseOf({ a: writes(1), b: writes(1) }, "same-value");
export const otherWrites = caseOf(
  { a: writes(2, 1), b: writes(1) },
  "same-value",
);
export const onlyReads = caseOf({ a: writes(1), b: writes(1) }, "reads");

class Counter {
  readonly #words = sharedWords(1);
  add = (): void => add(this.#words);
}

export const privateWord = defineCase({
  setup: () => new Counter(),
  hints: (_counter, [words]) => [{ words, reason }],
  threads: { a: (counter) => counter.add(), b: (counter) => counter.add() },
});
export const undeclaredPrivateWord = { ...privateWord, hints: undefined };

function declaring(hints: unknown): unknown {
  return { ...confirmed, hints };
}

export const noFunction = declaring([]);
export const noArray = declaring(() => ({}));
export const noReason = declaring((words: Int32Array) => [{ words }]);
export const noWords = declaring((
  words: Int32Array,
) => [{ words: words[0], reason }]);
export const noAllowance = declaring((
  words: Int32Array,
) => [{ words, reason, allows: "all" }]);

/** Words 0 to 2 are hints. */
function threeHints(threads: Record<string, Body>): Case<Int32Array> {
  return {
    ...caseOf(threads),
    hints: (words) => [{ words: words.subarray(0, 3), reason }],
  };
}

export const ownWriteKept = threeHints({
  a: (words) => Atomics.store(words, 1, 7),
  b: (words) => [Atomics.store(words, 0, 1), assert.equal(words.slice()[0], 1)],
});

export const neighbourIsStale = threeHints({
  a: (words) => Atomics.store(words, 1, 7),
  b: (
    words,
  ) => [Atomics.store(words, 0, 1), assert.ok(words[1] <= words.slice()[1])],
});

export const raceBehindHints = threeHints({
  a: (words) => [words[0] = 1, words[2] && words[3]++],
  b: (words) => [words[2] = 1, words[0] && words[3]++],
});

/** The second 1 changes nothing, but it hides the 5 that its thread has seen since the first. */
export const hiddenByEqualWrite = caseOf({
  a: (words) => [words[0] = 5, Atomics.store(words, 1, 1)],
  b(words) {
    words[0] = 1;
    if (Atomics.load(words, 1) !== 1) return;
    [words[0] = 1, Atomics.store(words, 2, 1), words[0] = 2];
  },
  c: (words) => assert.ok(Atomics.load(words, 2) === 0 || words[0] !== 5),
});
