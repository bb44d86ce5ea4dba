import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { step, wordsFor } from "../testdata/program.ts";
import { withExplorerWorkers } from "../workers_fixture.ts";

const instruction = fc.record({
  method: fc.constantFrom("load", "exchange", "add", "compareExchange"),
  word: fc.nat(1),
  value: fc.nat(2),
});
const programs = fc.array(
  fc.array(instruction, { minLength: 2, maxLength: 3 }),
  {
    minLength: 2,
    maxLength: 3,
  },
);

/** Each outcome with the fewest preemptions that lead to it, by trying every interleaving. */
function outcomesOf(program) {
  const fewest = new Map();
  const go = (words, done, last, preemptions) => {
    const isLeft = (thread) => done[thread] < program[thread]?.length;
    const left = [...program.keys()].filter(isLeft);
    if (left.length === 0) {
      const outcome = words.join();
      fewest.set(
        outcome,
        Math.min(preemptions, fewest.get(outcome) ?? Infinity),
      );
    }
    for (const thread of left) {
      const next = words.slice();
      step(next, thread, program[thread][done[thread]]);
      const cost = thread !== last && isLeft(last) ? 1 : 0;
      go(next, done.with(thread, done[thread] + 1), thread, preemptions + cost);
    }
  };
  go(wordsFor(program), program.map(() => 0), -1, 0);
  return fewest;
}

test(
  "pruning loses no outcome, and each is found at exactly its own bound",
  withExplorerWorkers(async (run) => {
    const samples = await fc.sample(programs, { seed: 3, numRuns: 20 });
    const targets = samples.flatMap((program) =>
      [...outcomesOf(program)].sort(([, a], [, b]) => b - a).slice(0, 4)
        .map(([outcome, preemptions]) => ({ program, outcome, preemptions }))
    );
    assert.ok(targets.some(({ preemptions }) => preemptions >= 3));

    const folder = mkdtempSync(join(tmpdir(), "quiesce-programs-"));
    const url = pathToFileURL(join(folder, "programs.mjs"));
    const helper = new URL("../testdata/program.ts", import.meta.url);
    writeFileSync(
      url,
      [
        `import { avoiding } from "${helper}";`,
        ...targets.map(({ program, outcome }, i) =>
          `export const case${i} = avoiding(${
            JSON.stringify(program)
          }, "${outcome}");`
        ),
      ].join("\n"),
    );
    try {
      for (const [i, target] of targets.entries()) {
        const { preemptions } = target;
        const result = await run(url, `case${i}`, { preemptions });
        assert.deepEqual(
          [result.verdict, result.preemptions],
          ["fail", preemptions],
          JSON.stringify(target),
        );
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
  }),
);
