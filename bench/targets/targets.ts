/** The speed and memory that Quiesce aims for, each as a ratio within one run or as a limit. */

/** Picks one point of a run. */
export interface Selector {
  readonly benchmark: string;
  /** Needed where the benchmark has several cases. */
  readonly case?: string;
  readonly subject: string;
  readonly threads: number;
  /** Needed where the subject reports percentiles. */
  readonly percentile?: number;
}

/** One number for every runtime, or one for each that has a goal. */
export type Goal = number | Readonly<Record<string, number>>;

/** One row of the table. With neither bound it is only reported. */
export interface Target {
  readonly work: string;
  readonly ours: Selector;
  /** What `ours` is divided by. Without it, the bound is on `ours` itself. */
  readonly against?: Selector & { readonly name: string };
  readonly atLeast?: Goal;
  readonly atMost?: Goal;
}

type Bound = Pick<Target, "atLeast" | "atMost">;
type Other = Partial<Selector> & { name?: string };

function ours(
  benchmark: string,
  threads: number,
  rest: Partial<Selector> = {},
): Selector {
  return { benchmark, subject: "quiesce", threads, ...rest };
}

/** `other` is a subject's name, or else says how its selector differs from `selector`. */
function ratio(
  work: string,
  selector: Selector,
  other: string | Other,
  bound: Bound = {},
): Target {
  const against = {
    ...selector,
    ...typeof other === "string" ? { subject: other } : other,
  };
  return {
    work,
    ours: selector,
    against: { name: against.subject, ...against },
    ...bound,
  };
}

const SINGLES = ["Queue, int32, 1×1", ours("queue", 2)] as const;
const DECLARED = ["Queue, declared 1×1", ours("one-to-one", 2)] as const;
const AREA = ["Area, 1×1", ours("area", 2)] as const;
const GUARD = ["Guard, 2 threads", ours("guard", 2)] as const;
const LOCK = ["Thread lock, 2 threads", ours("lock", 2)] as const;
const VIEW_READS = ["Reads through a view", ours("document-reads", 1)] as const;
const ONE_PAIR = { name: "our 1×1", case: "1×1", threads: 2 };
const ONE_THREAD = { name: "1 thread", threads: 1 };

const MARKER_GOALS = [
  ["marker", "a heap for each owner", 1.8],
  ["marker-shapes", "one owner", 1.6],
  ["marker-shapes", "half cross owners", 1.3],
  ["marker-shapes", "one long list", 0.9],
] as const;
const UNBOXED = ["queue", "area"].flatMap((ring) =>
  ["int32", "uint32", "float64", "batches"].map((type) => `${ring}, ${type}`)
).concat("one to one, float64");
/** No object is this small, and the meter takes a few bytes itself. */
const NO_ALLOCATION = 1;

function limit(work: string, selector: Selector, atMost: number): Target {
  return { work, ours: selector, atMost };
}

function usualPause(old: string): Selector {
  return ours("pauses", 1, { case: `${old} old objects`, percentile: 50 });
}

function requests(inFlight: number): readonly [string, Selector] {
  const name = `${inFlight} in flight`;
  return [`Request and reply, ${name}`, ours("requests", 2, { case: name })];
}

function awaited(name: string): readonly [string, Selector] {
  return [`Awaited, ${name}`, ours("messages", 2, { case: name })];
}

const EVERYDAY: readonly Target[] = [
  awaited("integers"),
  ["Awaited, a job object", ours("jobs", 2)] as const,
  ...["a page of flat rows", "mixed-script text", "bytes"].map(awaited),
  ...[1, 100].map(requests),
].map((row) => ratio(...row, "postMessage", { atLeast: 1 }));

/** A target for the geometric mean of the ratios of several. */
export interface MeanTarget {
  readonly work: string;
  readonly of: readonly Target[];
  readonly atLeast: Goal;
}

export const MEAN_TARGETS: readonly MeanTarget[] = [{
  work: `Geometric mean of the ${EVERYDAY.length} rows above`,
  of: EVERYDAY,
  atLeast: { deno: 3, bun: 1.5 },
}];

export const TARGETS: readonly Target[] = [
  ...EVERYDAY,
  ratio(...awaited("nested orders"), "postMessage"),
  ...["piscina", "tinypool"].flatMap((pool) => [
    ratio(...requests(1), pool, { atLeast: 5 }),
    ratio(...requests(100), pool, { atLeast: { deno: 6, bun: 4 } }),
  ]),
  ratio("CPU for 1000 jobs a second", ours("slow-traffic", 2), "postMessage"),
  ratio(...SINGLES, "ringbuf.js", { atLeast: 2 }),
  ratio(...SINGLES, "multithreading", { atLeast: 80 }),
  ratio(...SINGLES, "postMessage", { atLeast: { deno: 25, bun: 8 } }),
  ratio(...SINGLES, "C ring", { atLeast: 0.2 }),
  ratio(...DECLARED, "general queue", { atLeast: 1.5 }),
  ratio(...DECLARED, "C ring", { atLeast: { deno: 0.35, bun: 0.55 } }),
  ratio("Select over two busy queues", ours("select", 2), "pop on one", {
    atLeast: 0.5,
  }),
  ratio("Queue, batches of 64", ours("queue-batch", 2), "ringbuf.js", {
    atLeast: 1.5,
  }),
  ratio("Queue, 1×10", ours("queue-fan", 11, { case: "1×10" }), ONE_PAIR, {
    atLeast: 0.4,
  }),
  ratio("Queue, 8×8", ours("queue-fan", 16, { case: "8×8" }), ONE_PAIR, {
    atLeast: 0.4,
  }),
  ratio(
    "Queue, strings of 100 bytes",
    ours("queue-strings", 2),
    "postMessage",
    { atLeast: { deno: 3, bun: 1.5 } },
  ),
  ...[50, 99, 99.9].map((percentile) =>
    ratio(
      `Round trip, p${percentile}`,
      ours("round-trip", 2, { percentile }),
      "postMessage",
      percentile === 50 ? { atMost: 0.1 } : {},
    )
  ),
  ratio(...GUARD, ONE_THREAD, { atLeast: 1.7 }),
  ratio(...GUARD, "multithreading RwLock"),
  ratio(...LOCK, ONE_THREAD, { atLeast: 1.7 }),
  ratio(...LOCK, "multithreading Mutex"),
  ratio(...AREA, "BroadcastChannel", { atLeast: { deno: 20 } }),
  ratio(...AREA, "Disruptor", { atLeast: { deno: 0.8, bun: 1 } }),
  ratio("Area, 5×5, batches of 64", ours("area-batch", 10), "Disruptor", {
    atLeast: 1.2,
  }),
  ...MARKER_GOALS.map(([benchmark, name, atLeast]) =>
    ratio(
      `Marker, 2 threads, ${name}`,
      ours(benchmark, 2, { case: name, subject: "parallel" }),
      { subject: "serial", threads: 1 },
      { atLeast },
    )
  ),
  ratio("Full collection, 1 marker", ours("collect", 1), "Boehm", {
    atLeast: 1.5,
  }),
  ratio("Full collection, 2 markers", ours("collect", 2), "Boehm", {
    atLeast: 1.5,
  }),
  ratio(
    "A new pool's first collection",
    ours("new-pool", 2, { subject: "parallel" }),
    "serial",
    { atMost: 1 },
  ),
  ratio("Usual pause", usualPause("1×"), "full collection", { atMost: 0.2 }),
  ratio(
    "Usual pause, twice the old objects",
    usualPause("2×"),
    { ...usualPause("1×"), name: "half as many" },
    { atMost: 1 },
  ),
  ...["binary-trees", "gcbench"].flatMap((name) => [
    ratio(`${name}, 2 mutators`, ours(name, 2), ONE_THREAD, { atLeast: 1.7 }),
    ratio(`${name}, 2 mutators`, ours(name, 2), "a heap each"),
  ]),
  ratio("binary-trees, 1 mutator", ours("binary-trees", 1), "plain objects", {
    atLeast: 0.5,
  }),
  ratio(
    "First answer from a document",
    ours("document-answer", 2),
    "postMessage",
    { atMost: 1 / 50 },
  ),
  ratio("allocValue of it", ours("document-store", 1), "structuredClone", {
    atLeast: 1,
  }),
  ratio(...VIEW_READS, "@bnaya/objectbuffer", { atLeast: 3 }),
  ratio(...VIEW_READS, "plain object"),
  ratio(
    "Hand-off of 10,000 nodes, one path read",
    ours("handoff", 2, { case: "one path read" }),
    "postMessage",
    { atLeast: 100 },
  ),
  ratio(
    "Hand-off of 10,000 nodes, every node read",
    ours("handoff", 2, { case: "every node read" }),
    "postMessage",
  ),
  ...["consumers in pop", "selects", "sweeper pool"].map((name) =>
    limit(`Idle, 10 threads, ${name}`, ours("idle", 10, { case: name }), 1)
  ),
  {
    work: "Idle, 10 threads, polling selects",
    ours: ours("idle", 10, { case: "polling selects" }),
  },
  ...UNBOXED.map((name) =>
    limit(
      `Allocated for a call, ${name}`,
      ours("allocation", 2, { case: name }),
      NO_ALLOCATION,
    )
  ),
  ...["queue", "area"].map((name) =>
    limit(`An int32 slot, ${name}`, ours("footprint", 1, { case: name }), 8)
  ),
  ...["queue", "area"].map((name) =>
    limit(
      `A slot beside a store, ${name}`,
      ours("footprint", 1, { case: `${name} with a store` }),
      16,
    )
  ),
  ...["queue", "area", "heap"].map((name) =>
    ratio(
      `Cost at ten times the size, ${name}`,
      ours("size", 2, { case: `${name}, 10×` }),
      { name: "a tenth", case: `${name}, 1×` },
      { atMost: 1.5 },
    )
  ),
  ...["queue", "batches", "area"].map((name) =>
    ratio(
      `All payload types in use, ${name}`,
      ours("mixed-types", 2, { case: name }),
      "int32 alone",
      { atLeast: name === "area" ? 0.8 : 0.67 },
    )
  ),
];
