/** The terminal, Markdown and CSV forms of a report. */

import { test } from "node:test";
import { stripVTControlCharacters } from "node:util";
import { assert } from "../../src/harness/assert_fixture.ts";
import type { Result, Series } from "../results/format.ts";
import {
  HOSTILE,
  hostileResults,
  pointOf,
  syntheticMachine,
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import { renderCsv } from "./csv.ts";
import { renderMarkdown } from "./markdown.ts";
import { renderTerminal } from "./terminal.ts";

const BYTES = { name: "allocation", unit: "bytes", better: "lower" } as const;

function report(...runs: [Series[], Partial<Result>?][]): string {
  const results = runs.map(([series, changes], run) =>
    syntheticResult("AB"[run], series, changes)
  );
  return stripVTControlCharacters(renderTerminal(results));
}

test("the findings say which is faster and where scaling stops", () => {
  const text = report(
    [[syntheticSeries({ 1: 100, 2: 190, 4: 195, 8: 100 })]],
    [[syntheticSeries({ 1: 50, 2: 95, 4: 195, 8: 400 })]],
  );
  assert.match(
    text,
    /B is slower than A in 2 of 4 measurements, faster in 1, with no clear difference in 1/,
  );
  assert.match(
    text,
    /largest gain is in “queue: int32” \(throughput, 8 threads\): 4\.00×/,
  );
  assert.match(text, /On A .*: 1\.90× from 1 to 2 threads, where it stops/);
  assert.match(text, /On B .*: 8\.00× from 1 to 8 threads, one for each core/);
});

test("the findings leave out the machine's own limits, and say what they cannot judge", () => {
  const run = (factor: number) => [
    syntheticSeries({ 1: factor, 8: 8 * factor }, {
      case: "add",
      subject: "padded",
    }),
    syntheticSeries({ 1: 1, 16: 2 }),
    syntheticSeries({}, { case: "once", points: [pointOf([1])] }),
  ];
  const text = report([run(1)], [run(9)]);
  assert.match(
    text,
    /B shows no clear difference from A in 2 measurements \(1 more had too few processes\)/,
  );
  assert.match(
    text,
    /“queue: int32” scales best: 2\.00× from 1 to 16 threads, which is oversubscribed/,
  );
});

test("one run shows its medians, its fit, and the points that are oversubscribed", () => {
  // Synthetic, with σ = 0.1 and κ = 0.025.
  const curve = { 1: 1e6, 2: 2e6 / 1.15, 4: 4e6 / 1.6, 8: 8e6 / 3.1, 16: 5e5 };
  const text = report([[syntheticSeries(curve)]]);
  assert.match(text, /in M messages\/s\n +1 +1\.00 +0\.990–1\.01\n/);
  assert.match(text, / 8 +2\.58 .*\n +\*16 +0\.500/);
  assert.match(text, /A +4 +2\.50× +0\.100 +0\.0250 +6\n/);
});

test("a report admits what it cannot tell", () => {
  const single = syntheticSeries({}, {
    points: [pointOf([10]), pointOf([20], 2)],
  });
  const text = report([[single]], [[single], {
    complete: false,
    machine: { ...syntheticMachine(2), load: 3 },
    skipped: [{
      benchmark: "area",
      case: "",
      subject: "Disruptor",
      reason: "install Java",
    }],
  }]);
  assert.match(text, /1\.00 +too few processes/);
  assert.match(text, /Whether that is real cannot be told/);
  assert.match(text, /No Universal Scalability Law fit for B: .* 2 cores/);
  assert.match(text, /B did not finish/);
  assert.match(text, /B began on a busy machine/);
  assert.match(text, /B: area \(Disruptor\): install Java/);
});

test("more bytes are worse, not slower", () => {
  const run = (
    bytes: number,
  ) => [syntheticSeries({ 1: bytes }, { metric: BYTES })];
  assert.match(report([run(8)], [run(16)]), /0\.500 .* worse/);
});

test("CSV has a row for each point of each run", () => {
  const rows = renderCsv([
    syntheticResult("A", [syntheticSeries({ 1: 100 })]),
    syntheticResult("B", [syntheticSeries({ 1: 200, 16: 300 })]),
  ]).split("\n").map((line) => line.split(","));
  const column = (name: string) =>
    rows.slice(1).map((row) => row[rows[0].indexOf(name)]);
  assert.deepEqual(column("median"), ["100", "200", "300"]);
  assert.deepEqual(column("oversubscribed"), ["false", "false", "true"]);
  assert.deepEqual(column("ratio"), ["", "2", ""]);
  assert.deepEqual(column("verdict"), ["", "faster", "not compared"]);
});

test("text from a file cannot control the terminal", () => {
  const text = renderTerminal(hostileResults());
  assert.ok(text.includes("\\u001b[5m\\u000anext"));
  assert.ok(!text.includes("\x1b[5m") && !text.includes("\nnext"));
});

test("text from a file is no Markdown", () => {
  const text = renderMarkdown(hostileResults());
  const unescaped = text.replace(/\\./g, "");
  assert.doesNotMatch(unescaped, /[<>[\]&]|\*\*c|\nnext/);
  for (const table of unescaped.match(/(^\|.*\n)+/gm)!) {
    const widths = table.trimEnd().split("\n").map((row) =>
      row.split("|").length
    );
    assert.equal(new Set(widths).size, 1, table);
  }
  assert.ok(text.replace(/\\(.)/g, "$1").includes(HOSTILE.split("\x1b")[0]));
});

test("text from a file is no formula and no further field in CSV", () => {
  const [header, ...rows] = renderCsv(hostileResults()).split("\n");
  assert.ok(rows[0].startsWith(`"'=1+1 `));
  for (const row of rows) {
    assert.doesNotMatch(row, /(^|,)"?=/);
    assert.equal(
      row.replace(/"([^"]|"")*"/g, "").split(",").length,
      header.split(",").length,
    );
  }
});
