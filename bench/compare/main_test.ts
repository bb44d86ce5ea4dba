import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assert } from "../../src/harness/assert_fixture.ts";
import { runProgram } from "../../src/harness/program.ts";
import { withFolder } from "../../src/harness/folder_fixture.ts";
import {
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import { writeResult } from "../../src/harness/results/write.ts";

/** Through the task, so that Deno has only the permissions that the task grants. */
function compare(...args: string[]) {
  const task = "deno" in process.versions
    ? ["task", "--quiet"]
    : ["run", "--silent"];
  return runProgram(process.execPath, [...task, "compare", ...args], {
    deadlineMs: 60_000,
    cwd: fileURLToPath(new URL("../../", import.meta.url)),
  });
}

function withRuns(
  use: (fast: string, slow: string, folder: string) => Promise<void>,
) {
  return withFolder((folder) => {
    const [fast, slow] = Object.entries({ fast: 200, slow: 100 }).map(
      ([label, value]) => {
        const path = join(folder, `${label}.json`);
        writeResult(
          path,
          syntheticResult(label, [
            syntheticSeries({ 1: value, 2: value * 1.5 }),
          ]),
        );
        return path;
      },
    );
    return use(fast, slow, folder);
  });
}

test("compare prints verdicts, and writes the page and the chart", () =>
  withRuns(async (fast, slow, folder) => {
    const [page, svg] = [join(folder, "a.html"), join(folder, "a.svg")];
    writeFileSync(page, "an earlier page");
    const { code, stdout, stderr } = await compare(
      ...[slow, fast, "--fail-below", "0.9", "--html", page],
      ...["--svg", svg, "--chart", "queue-int32-speed-up"],
    );
    assert.equal(code, 0, stderr);
    assert.match(stdout, /2 +150 +300 +2\.00 +1\.\d\d–2\.\d\d +faster/);
    assert.match(
      readFileSync(page, "utf8"),
      /fast is faster than slow in 2 of 2/,
    );
    assert.match(
      readFileSync(svg, "utf8"),
      /^<svg .*queue: int32: speed-up/s,
    );
  }));

test("compare exits 1 when --fail-below fails, and keeps its CSV clean", () =>
  withRuns(async (fast, slow) => {
    const { code, stdout, stderr } = await compare(
      fast,
      slow,
      "--csv",
      "--fail-below",
      "0.9",
    );
    assert.equal(code, 1);
    assert.equal(stdout.trimEnd().split("\n").length, 5);
    assert.match(
      stderr,
      /slow: queue: int32 \(quiesce\), throughput, 2 threads: 0\.500/,
    );
  }));

test("compare exits 2 with one line on bad input, and overwrites no result", () =>
  withRuns(async (fast, slow, folder) => {
    const before = readFileSync(fast, "utf8");
    const cut = join(folder, "cut.json");
    writeFileSync(cut, before.slice(0, 200));
    for (
      const [args, message] of [
        [[], /no result file/],
        [[fast, cut], /cut\.json: the file is cut off/],
        [[fast, "--csv", "--markdown"], /only one/],
        [[fast, "--fail-below", "0.9"], /second file/],
        [
          [slow, "--html", fast],
          /fast\.json: cannot write: it is a result file/,
        ],
      ] as const
    ) {
      const { code, stdout, stderr } = await compare(...args);
      assert.deepEqual([code, stdout], [2, ""]);
      assert.match(stderr, /^error: .*\n$/);
      assert.match(stderr, message);
    }
    assert.equal(readFileSync(fast, "utf8"), before);
  }));
