/** The table that opens a report, and what stress runs add to one. */
import { test } from "node:test";
import { stripVTControlCharacters } from "node:util";
import { assert } from "../../src/harness/assert_fixture.ts";
import { withDistinctLabels } from "../compare/comparison.ts";
import { fromStress } from "../results/stress_results.ts";
import {
  HOSTILE,
  syntheticResult,
  syntheticSeries,
  syntheticStress,
} from "../results/synthetic_fixture.ts";
import { renderCsv } from "./csv.ts";
import { renderPage } from "./html_page.ts";
import { renderMarkdown } from "./markdown.ts";
import { renderSvg } from "./svg.ts";
import { renderTerminal } from "./terminal.ts";

const bench = (label, queue, batch) =>
  syntheticResult(label, [
    syntheticSeries({ 2: batch }, { benchmark: "queue-batch" }),
    syntheticSeries({ 1: 10, 8: queue, 16: 10 }),
    syntheticSeries({ 8: queue }, { subject: "ring", rival: true }),
    syntheticSeries({ 1: 10 }, { benchmark: "marker", subject: "parallel" }),
  ]);
const stress = (label, rates, message) =>
  fromStress(syntheticStress(label, rates, message));

const [A, B] = [bench("A", 100, 100), bench("B", 200, 50)];
const STRESS_A = stress("A", { "gc-lock": [99, 100, 101], "area-churn": [5] });
const STRESS_B = stress("B", { "gc-lock": [49, 50, 51], "area-churn": [] });

function terminal(...results) {
  return stripVTControlCharacters(renderTerminal(withDistinctLabels(results)));
}

/** The first section, with a bar between its cells. */
function opening(...results) {
  return terminal(...results).split("\n\n")[0].split("\n")
    .map((line) =>
      line.trim().replace(/ {2,}/g, "|").replace(/ \([\d.–]+\)/, "")
    );
}

test("the summary has a row for each primitive, which hides no clear difference", () => {
  assert.deepEqual(opening(A, B), [
    "Summary: B against A",
    "Primitive|Measured by|A|B|Ratio|Verdict",
    "Queue|queue: int32, 8 threads|100/s|200/s|2.00×|faster (of 3 more: 1 slower)",
    "Marker and heap|marker: int32, 1 thread|10.0/s|10.0/s|1.00×|no clear difference",
  ]);
});

test("every form opens with it, given two runs", () => {
  assert.match(
    renderMarkdown([A, B]),
    /^## Summary: B against A\n\n\| Primitive /,
  );
  assert.match(
    renderPage([A, B]),
    /<main>\s*<section><h2>Summary: B against A/,
  );
  assert.match(
    renderCsv([A, B], true),
    /^primitive,.*\nQueue,A,B,queue,int32,.*,8,100,200,2,.*,faster \(of 3 more: 1 slower\)\nMarker[^\n]*$/,
  );
  for (const render of [renderTerminal, renderMarkdown, renderPage]) {
    assert.doesNotMatch(render([A]), /Summary/);
  }
  for (const render of [renderTerminal, renderMarkdown]) {
    assert.match(render([A, B], true), /Summary[^]*no clear difference[ |]*$/);
  }
});

test("each suite is compared within itself, in whatever order the files come", () => {
  assert.deepEqual(
    opening(A, STRESS_A, STRESS_B, B).filter((line) =>
      !/^(Queue|Marker)/.test(line)
    ),
    [
      "Summary",
      "Primitive|Measured by|A|B|Ratio|Verdict",
      "A: A; B: B",
      "A: A (stress); B: B (stress)",
      "GC lock|stress: gc-lock, 2 threads|100/s|50.0/s|0.500×|slower",
      "Area|failed in B (stress)",
    ],
  );
  assert.match(
    renderPage(withDistinctLabels([A, STRESS_A])),
    />A, A \(stress\)</,
  );
  assert.deepEqual(opening(A, STRESS_B), [
    "Summary",
    "These runs have no work of ours in common.",
  ]);
});

test("verdicts, seeds, cycles and curves of stress reach every form", () => {
  const runs = [STRESS_A, STRESS_B];
  for (
    const text of [terminal(...runs), renderMarkdown(runs), renderPage(runs)]
  ) {
    assert.match(
      text,
      /B passed 1 of 2 scenario runs, and failed area-churn on 2 threads/,
    );
    assert.match(
      text,
      /Scenarios of B, seed 4000000007[^]*gc-lock.*3,000.*pass/,
    );
    assert.match(
      text,
      /area-churn, seed 4000000008: lost: 13\. Run it again: stress again/,
    );
  }
  assert.match(terminal(STRESS_A), /in values\/s\n +\*2 +100 +99\.0–101/);
  assert.match(renderSvg(runs, "stress-throughput-2-threads"), /gc-lock · B/);
  assert.deepEqual(
    renderCsv(runs).split("\n").map((row) => row.split(",").slice(-4).join()),
    [
      "verdict,scenario_verdict,seed,cycles",
      ",pass,4000000007,3000",
      ",pass,4000000007,1000",
      "slower,pass,4000000007,3000",
      ",fail,4000000008,0",
    ],
  );
});

test("no text of a stress file can control the terminal", () => {
  const run = stress(HOSTILE, { [HOSTILE]: [], "gc-lock": [1] }, "\x9b5m\x07");
  const text = renderTerminal([run, run]);
  assert.ok(text.includes("\\u009b5m\\u0007") && !text.includes("\x1b[5m"));
  assert.doesNotMatch(stripVTControlCharacters(text), /[^\P{Cc}\n]/u);
});

test("wide and combining characters in labels keep the columns aligned", () => {
  for (
    const [label, columns] of [["服务器", 6], ["🚀👩‍👩‍👧🇯🇵❤️", 8], ["q\u0301z", 2]]
  ) {
    const plain = "#".repeat(columns);
    const [wide, narrow] = [label, plain].map((label) =>
      terminal({ ...A, label }, B)
    );
    assert.equal(wide.replaceAll(label, plain), narrow);
  }
});
