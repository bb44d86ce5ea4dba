/** The race checker against a reference that has no clocks: it keeps happens-before as sets. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import * as fc from "fast-check";
import { assert } from "../../../harness/assert_fixture.ts";
import { withFolder } from "../../../harness/folder_fixture.ts";
import { make, WORDS } from "../../testdata/accesses.ts";
import { withExplorerWorkers } from "../../workers_fixture.ts";

const UNBOUNDED = { races: true, preemptions: 100, staleReads: 100 };

function programs(methods, words) {
  const access = fc.record({
    method: fc.constantFrom(...methods),
    word: fc.nat(words - 1),
    value: fc.nat(2),
    isGuarded: fc.boolean(),
  });
  return fc.array(fc.array(access, { minLength: 2, maxLength: 3 }), {
    minLength: 2,
    maxLength: 3,
  });
}

/** The writes that a plain read may read from, by the rules of the specification. */
function visibleTo(before, writes) {
  const hides = (later, write) =>
    before.has(later) &&
    (later.before.has(write) ||
      later.isAtomic && write.isAtomic && before.has(write));
  return writes.filter((write, at) =>
    !writes.slice(at + 1).some((later) => hides(later, write))
  );
}

/** Tries every interleaving, and every write for each plain read. */
function reference(program) {
  const found = { hasRace: false, outcomes: new Set() };
  const initial = Array.from({ length: WORDS }, (_, word) => (
    { word, writes: true, value: 0, before: new Set() }
  ));

  function step(events, threads, index) {
    const { next, before: known, last, seen } = threads[index];
    const access = program[index][next];
    const go = (events, changes) =>
      explore(
        events,
        threads.with(index, { ...threads[index], ...changes, next: next + 1 }),
      );
    if (access.isGuarded && last === 0) return go(events, {});

    const { method, word } = access;
    const isAtomic = method !== "read" && method !== "write";
    const writesSoFar = events.filter((e) => e.word === word && e.writes);
    const sources = method === "read"
      ? visibleTo(known, writesSoFar)
      : writesSoFar.slice(-1);
    for (const source of sources) {
      const words = new Int32Array(WORDS).fill(source.value);
      const read = make(words, access);
      const writes = method === "compareExchange"
        ? read === access.value
        : method !== "read" && method !== "load";
      const synchronises = isAtomic && source.isAtomic && read !== undefined;
      const before = new Set([
        ...known,
        ...synchronises ? [source, ...source.before] : [],
      ]);
      const event = { word, writes, isAtomic, value: words[word], before };
      found.hasRace ||= events.some((e) =>
        e.word === word && (e.writes || writes) && !(e.isAtomic && isAtomic) &&
        !before.has(e)
      );
      go([...events, event], {
        before: new Set([...before, event]),
        last: read ?? last,
        seen: read === undefined ? seen : seen * 16 + read,
      });
    }
  }

  function explore(events, threads) {
    const left = [...program.keys()].filter((i) =>
      threads[i].next < program[i].length
    );
    if (left.length === 0) {
      found.outcomes.add(threads.map(({ seen }) => seen).join());
    }
    for (const index of left) step(events, threads, index);
  }

  explore(
    initial,
    program.map(() => ({
      next: 0,
      before: new Set(initial),
      last: 1,
      seen: 0,
    })),
  );
  return found;
}

/** Explores each of `cases`, given as the arguments of `caseOf`, and returns the kinds of failure. */
async function kindsOf(run, cases) {
  const kinds = [];
  await withFolder(async (folder) => {
    const path = join(folder, "programs.mjs");
    const helper = new URL("../../testdata/accesses.ts", import.meta.url);
    const lines = cases.map((args, i) =>
      `export const case${i} = caseOf(...${JSON.stringify(args)});`
    );
    writeFileSync(
      path,
      [`import { caseOf } from "${helper}";`, ...lines].join("\n"),
    );
    for (const [i, args] of cases.entries()) {
      const result = await run(pathToFileURL(path), `case${i}`, UNBOUNDED);
      kinds.push([args, result.failure?.kind ?? result.verdict]);
    }
  });
  return kinds;
}

test(
  "a program fails as a race exactly if some interleaving has one",
  withExplorerWorkers(async (run) => {
    const methods = [
      "read",
      "write",
      "load",
      "load",
      "store",
      "add",
      "compareExchange",
    ];
    const samples = await fc.sample(programs(methods, WORDS), {
      seed: 12,
      numRuns: 200,
    });
    const expected = samples.map((
      program,
    ) => [[program], reference(program).hasRace ? "race" : "pass"]);
    for (const kind of ["race", "pass"]) {
      assert.ok(expected.filter((each) => each[1] === kind).length >= 30);
    }
    assert.deepEqual(
      await kindsOf(run, expected.map(([args]) => args)),
      expected,
    );
  }),
);

test(
  "reads of hints give the outcomes that the memory model permits, and no others",
  withExplorerWorkers(async (run) => {
    const methods = ["read", "read", "load", "store", "store", "add"];
    const samples = await fc.sample(programs(methods, 2), {
      seed: 12,
      numRuns: 80,
    });
    const expected = samples.flatMap((program) => {
      const { outcomes } = reference(program);
      // Each thread reads what it does in some outcome, but not all in the same one.
      const rows = [...outcomes].map((outcome) => outcome.split(","));
      const mixed = rows.flatMap((a) =>
        rows.map((b) => [a[0], ...b.slice(1)].join())
      );
      const impossible = [...new Set(mixed)].filter((outcome) =>
        !outcomes.has(outcome)
      );
      return [
        ...[...outcomes].slice(-3).map((
          outcome,
        ) => [[program, outcome], "assertion"]),
        ...impossible.slice(0, 3).map((
          outcome,
        ) => [[program, outcome], "pass"]),
      ];
    });
    assert.ok(expected.filter(([, kind]) => kind === "pass").length >= 10);
    assert.deepEqual(
      await kindsOf(run, expected.map(([args]) => args)),
      expected,
    );
  }),
);
