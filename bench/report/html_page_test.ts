import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import {
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import { renderPage } from "./html_page.ts";
import { renderSvg } from "./svg.ts";

test("a page is drawn for runs that are empty, all zeros or far apart", () => {
  const curves: (Record<number, number> | undefined)[] = [
    undefined,
    { 1: 0 },
    { 1: 0, 2: 0 },
    { 1: 5, 2: 0 },
    {
      1: 0,
      2: 5,
    },
    { 1: 1e-9, 256: 1e20 },
  ];
  for (const curve of curves) {
    const run = syntheticResult(
      "run",
      curve ? [syntheticSeries(curve)] : [],
    );
    const page = renderPage([run, run]);
    assert.equal(page.includes("<figure>"), curve !== undefined);
    assert.doesNotMatch(page, /NaN|Infinity|undefined/, JSON.stringify(curve));
  }
});

test("an unknown chart is refused with the valid names", () => {
  const run = syntheticResult("run", [syntheticSeries({ 1: 1, 2: 2 })]);
  assert.throws(
    () => renderSvg([run], "nope"),
    /"nope".*\n {2}queue-int32-throughput\n {2}queue-int32-speed-up/,
  );
});
