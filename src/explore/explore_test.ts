import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { explore, formatResult } from "./mod.ts";
import { CASES_URL } from "./workers_fixture.ts";

test("a failure comes with its thread, operation, word, value and line", async () => {
  const result = await explore(CASES_URL, { name: "lostUpdate" });
  const line = readFileSync(CASES_URL, "utf8").split("\n")
    .findIndex((text) => text.includes("the lost update")) + 1;
  const place = `testdata/cases.ts:${line}`;
  const rows = formatResult(result).split("\n").map((row) =>
    row.trim().split(/ {2,}/)
  );
  assert.match(
    rows[0][0],
    /^fail: assertion with 1 preemption, after \d+ schedules$/,
  );
  assert.deepEqual(rows.slice(-9), [
    ["step", "thread", "operation", "word", "value", "source"],
    ["1", "a", "load", "shared[0]", "0", place],
    ["2", "b", "load", "shared[0]", "0", place],
    ["3", "b", "store(1)", "shared[0]", "0 → 1", place],
    ["4", "b", "ends"],
    ["5", "a", "store(1)", "shared[0]", "1", place],
    ["6", "a", "ends"],
    [""],
    [`Replay token: ${result.failure.token}`],
  ]);
});

test("a case that passes reports its bound and schedules, and the caller's Atomics are untouched", async () => {
  const { load } = Atomics;
  const result = await explore(CASES_URL.href, { name: "uninterrupted" });
  assert.equal(
    formatResult(result),
    "pass: 2 schedules, exhaustive up to 2 preemptions; plain accesses were not checked",
  );
  assert.equal(Atomics.load, load);
});

test("bad options are refused by name", async () => {
  const refusals = [
    [{ strategy: "lucky" }, /strategy must be .* received lucky/],
    [{ preemptions: -1 }, /preemptions must be a whole number .* received -1/],
    [{ schedules: 0.5 }, /schedules must be a whole number/],
    [{ seed: 2 ** 32 }, /seed must be a whole number/],
    [{ timeoutMs: NaN }, /timeoutMs must be a number above 0/],
    [{ prune: "no" }, /prune must be true or false/],
    [{ races: 1 }, /races must be true or false/],
    [{ staleReads: 1 }, /staleReads needs the option races/],
    [{ races: true, staleReads: -1 }, /staleReads must be a whole number/],
    [{ replay: "nonsense" }, /a token looks like/],
  ];
  for (const [options, message] of refusals) {
    await assert.rejects(explore(CASES_URL, options), message);
  }
  await assert.rejects(explore("./case.ts"), /the module must be a URL/);
});

test("a malformed case is refused with its cause", async () => {
  const refusals = {
    default: /exports no case as "default"; its cases: .*lostUpdate/,
    noThreads: /threads must hold 1 to 8 functions/,
    setupThrows: /setup threw AssertionError: no memory today/,
    setupReturnsLock:
      /a GcLock as lock, which belongs to one thread; return its handle/,
    setupReturnsForeignMemory:
      /must come from a `new SharedArrayBuffer` inside setup/,
  };
  for (const [name, message] of Object.entries(refusals)) {
    await assert.rejects(explore(CASES_URL, { name }), message);
  }
  await assert.rejects(
    explore(new URL("./testdata/calls_explore.ts", import.meta.url)),
    /call it from another file/,
  );
});
