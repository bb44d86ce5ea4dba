import { stripVTControlCharacters } from "node:util";
import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import type { Series } from "../results/format.ts";
import {
  pointOf,
  syntheticResult,
  syntheticSeries,
} from "../results/synthetic_fixture.ts";
import { renderTargets } from "./target_table.ts";

function series(
  benchmark: string,
  subject: string,
  points: Record<number, number>,
  rest: Partial<Series> = {},
): Series {
  const all = Object.entries(points).map(([threads, value]) => ({
    threads: Number(threads),
    processes: [{ samples: [value] }],
  }));
  return { ...syntheticSeries({}), benchmark, subject, points: all, ...rest };
}

function lines(runtime: string, all: Series[], peers = false): string[] {
  const result = syntheticResult("synthetic", all);
  result.software.runtime = runtime;
  result.settings = { peers };
  return stripVTControlCharacters(renderTargets(result)).replace(/ +/g, " ")
    .split("\n").slice(2);
}

const QUEUE = [
  series("queue", "quiesce", { 1: 1, 2: 20e6 }),
  series("queue", "postMessage", { 2: 2e6 }),
];

test("a ratio is checked against the goal of its runtime", () => {
  const start =
    "| Queue, int32, 1×1 | 20.0 M/s | postMessage: 2.00 M/s | 10.0× |";
  assert.deepEqual(lines("deno", QUEUE), [
    `${start} ≥ 25× | missed |`,
    "",
    "0 targets met, 1 missed.",
  ]);
  assert.deepEqual(lines("bun", QUEUE), [
    `${start} ≥ 8× | met |`,
    "",
    "1 target met, 0 missed.",
  ]);
  assert.equal(lines("node", QUEUE)[0], `${start} | |`);
});

test("with --peers, a target whose peer did not run is not measured, rather than met", () => {
  const table = lines("bun", QUEUE, true);
  assert.equal(
    table[0],
    "| Queue, int32, 1×1 | 20.0 M/s | ringbuf.js | | ≥ 2× | not measured |",
  );
  assert.equal(table.at(-1), "1 target met, 0 missed, 3 not measured.");
});

test("upper bounds hold for ratios of the right percentile, and for plain figures", () => {
  const latency = (subject: string, percentile: number, ns: number) =>
    series("round-trip", subject, { 2: ns }, {
      metric: { name: "latency", unit: "ns", better: "lower", percentile },
    });
  const slot = series("footprint", "quiesce", { 1: 8 }, {
    case: "queue",
    metric: { name: "size", unit: "bytes", better: "lower" },
  });
  const all = [
    latency("quiesce", 99, 1),
    latency("quiesce", 50, 200),
    latency("postMessage", 50, 1000),
    slot,
  ];
  assert.deepEqual(lines("deno", all).slice(0, 2), [
    "| Round trip, p50 | 200 ns | postMessage: 1.00 µs | 0.200× | ≤ 0.1× | missed |",
    "| An int32 slot, queue | 8.00 bytes | | | ≤ 8.00 bytes | met |",
  ]);
});

test("a run that touches no target prints no table", () => {
  assert.deepEqual(
    lines("deno", [series("counter", "contended", { 2: 1 })]),
    [],
  );
});

test("a ratio between points that took turns is that of the pairs, with its interval", () => {
  const paired = (subject, threads, values) =>
    series("marker", subject, {}, {
      case: "a heap for each owner",
      points: [{ ...pointOf(values, threads), rotation: 0 }],
    });
  const [row] = lines("deno", [
    paired("serial", 1, [100, 50, 50]),
    paired("parallel", 2, [170, 170, 85]),
  ]);
  assert.match(row, /\| 1\.70× \(0\.79\d–5\.\d\d\) \| ≥ 1\.8× \| missed \|/);
});

test("the mean of the everyday rows is shown only if all were measured", () => {
  const rows = [
    ["jobs", "a job object with 5 fields"],
    ...["integers", "a page of flat rows", "mixed-script text", "bytes"].map((
      name,
    ) => ["messages", name]),
    ...["1 in flight", "100 in flight"].map((name) => ["requests", name]),
  ].flatMap(([benchmark, name], i) => [
    series(benchmark, "quiesce", { 2: i === 0 ? 128e3 : 1e3 }, { case: name }),
    series(benchmark, "postMessage", { 2: 1e3 }, { case: name }),
  ]);
  assert.match(lines("bun", rows)[7], /mean .* 2\.00× \| ≥ 1\.5× \| met/);
  assert.equal(lines("deno", rows).at(-1), "7 targets met, 1 missed.");
  assert.doesNotMatch(`${lines("bun", rows.slice(0, -1))}`, /mean/);
});
