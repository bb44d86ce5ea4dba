import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { formatResult } from "./format.ts";
import * as TWINS from "./testdata/race_twins.ts";
import {
  assertPasses,
  testdata,
  withExplorerWorkers,
} from "./workers_fixture.ts";

const TWINS_URL = testdata("race_twins");
const HINTS_URL = testdata("hints");
const races = true;

const RACY = Object.keys(TWINS).filter((name) => name.endsWith("Racy"));
/** Bun drops the line of a call in tail position unless the explorer can see its method looked up. */
const MAY_LACK_A_LINE = ["decodeRacy", "deepEqualRacy"];

test(
  "each classic race is reported with both accesses, and replays; its correct twin passes",
  withExplorerWorkers(async (run) => {
    assert.equal(RACY.length * 2, Object.keys(TWINS).length);
    for (const name of RACY) {
      const result = await run(TWINS_URL, name, { races });
      const { kind, accesses, trace, token } = result.failure ?? {};
      assert.equal(kind, "race", `${name}: ${formatResult(result)}`);
      assert.notEqual(accesses[0].thread, accesses[1].thread);
      for (const access of accesses) {
        assert.ok(
          trace.some((step) => JSON.stringify(step) === JSON.stringify(access)),
        );
        if (MAY_LACK_A_LINE.includes(name)) continue;
        assert.match(access.source, /race_twins\.ts:\d+$/, name);
      }
      const again = await run(TWINS_URL, name, { replay: token });
      assert.deepEqual(again.failure, result.failure);

      const twin = name.replace("Racy", "Correct");
      for (const options of [{}, { strategy: "random", schedules: 20 }]) {
        const preemptions = name === "longReadRacy" ? 0 : 2;
        assertPasses(
          twin,
          await run(TWINS_URL, twin, { races, preemptions, ...options }),
        );
      }
    }
  }),
);

test(
  "a report names the threads, the word and the two lines, and without races there is none",
  withExplorerWorkers(async (run) => {
    const lines = readFileSync(TWINS_URL, "utf8").split("\n");
    const at = (text) =>
      `testdata/race_twins.ts:${
        lines.findIndex((line) => line.includes(text)) + 1
      }`;
    const { failure } = await run(TWINS_URL, "publishFirstRacy", { races });
    assert.equal(
      failure.message,
      `data race on data[0]: nothing orders the plain write by writer at ${
        at("if (isRacy) data[0] = 1")
      } and the plain read by reader at ${at("=== 1 && data[0]")}`,
    );
    const repeated = await run(TWINS_URL, "repeatedLoadRacy", { races });
    assert.ok(repeated.failure.message.includes(at("// the last load")));
    assert.match(
      formatResult(await run(TWINS_URL, "publishFirstCorrect", { races })),
      /^pass: .* 2 preemptions and 1 stale read; no data race$/,
    );
    assert.match(
      formatResult(await run(TWINS_URL, "publishFirstRacy")),
      /^pass: .*; plain accesses were not checked$/,
    );
  }),
);

test(
  "every method of a watched array works as it did, and reports what it reads and writes",
  withExplorerWorkers(async (run) => {
    assertPasses(
      "methods",
      await run(testdata("methods"), "default", { races }),
    );
  }),
);

test(
  "a hint allows the races that it says, and its reads are as stale as the bound permits",
  withExplorerWorkers(async (run) => {
    const expected = [
      ["confirmed", "pass"],
      ["orderedIsFresh", "pass"],
      ["spinsOnHint", "pass"],
      ["anyWrites", "pass"],
      ["sameWrites", "pass"],
      ["privateWord", "pass"],
      ["ownWriteKept", "pass"],
      ["hiddenByEqualWrite", "pass"],
      ["neighbourIsStale", "assertion"],
      ["raceBehindHints", "race"],
      ["otherWrites", "race"],
      ["onlyReads", "race"],
      ["besideHint", "race"],
      ["undeclaredPrivateWord", "race"],
      ["goesBack", "pass", { staleReads: 0 }],
      ["goesBack", "assertion"],
      ["goesBack", "assertion", { strategy: "random" }],
      ["goesBackTwice", "pass"],
      ["goesBackTwice", "pass", { strategy: "random", schedules: 200 }],
      ["goesBackTwice", "assertion", { staleReads: 2 }],
      ["copiedStale", "assertion"],
      ["farBack", "assertion", { preemptions: 0 }],
    ];
    for (const [name, kind, options] of expected) {
      const result = await run(HINTS_URL, name, { races, ...options });
      assert.equal(
        result.failure?.kind ?? result.verdict,
        kind,
        `${name}: ${formatResult(result)}`,
      );
      if (kind === "pass") continue;
      const again = await run(HINTS_URL, name, {
        replay: result.failure.token,
      });
      assert.deepEqual(again.failure, result.failure);
    }
    assert.match(
      formatResult(await run(HINTS_URL, "goesBack", { races })),
      /0 preemptions and 1 stale read[^]*reader +stale read +shared\[0\] +0 [^]*shared\[0\] is a hint: it is only a guess/,
    );
    const { failure } = await run(HINTS_URL, "undeclaredPrivateWord", {
      races,
    });
    assert.match(
      failure.message,
      /^data race on buffer0\(harness\/shared_words.ts:\d+\)\+0/,
    );
  }),
);

test(
  "a malformed hint is refused with its cause",
  withExplorerWorkers(async (run) => {
    const refusals = {
      noFunction: /hints must be a function/,
      noArray: /hints must return an array/,
      noReason: /a hint needs a reason/,
      noWords: /such as flags.subarray\(2, 3\), received 0/,
      noAllowance: /a hint allows .* received 'all'/,
    };
    for (const [name, message] of Object.entries(refusals)) {
      await assert.rejects(run(HINTS_URL, name, { races }), message);
    }
  }),
);

test(
  "a race that does not come again under its schedule is inconclusive",
  withExplorerWorkers(async (run) => {
    const result = await run(testdata("unmodelled"), "movingRace", { races });
    assert.equal(result.verdict, "inconclusive", formatResult(result));
    assert.match(result.reason, /different steps under the same schedule/);
  }),
);
