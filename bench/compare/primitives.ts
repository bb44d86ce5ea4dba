/** Which primitive a benchmark or a scenario is about, and one measurement to stand for each. */
import type { ScenarioResult } from "../../src/harness/results/stress_format.ts";
import type { Entry } from "../results/format.ts";
import { caseName, isOurs } from "../results/names.ts";
import { failedScenarios, seriesOf } from "../results/stress_results.ts";
import type { Comparison, Pair } from "./comparison.ts";

/**
 * How the names of each primitive's cases begin, from the most typical work to the least. It goes
 * by names, since those are all that a stored file has.
 */
const PRIMITIVES: Record<string, readonly string[]> = {
  "Queue": [
    ...["queue:", "queue-", "round-trip", "costs: push", "mixed-types: queue"],
    ...["mixed-types: batches", "size: queue", "idle: consumers"],
    ...["allocation: queue", "allocation: control", "footprint: queue"],
    ...["one-to-one", "allocation: one to one", "select", "idle: selects"],
    ...["idle: polling", "overwrite: forcePush"],
    ...["jobs", "messages", "requests", "slow-traffic"],
    ...["stress: queue-mpmc", "stress: queue-", "stress: message-sizes"],
    "stress: one-to-one",
  ],
  "GC guard": ["guard", "costs: acquireAsConsumer", "stress: guard-"],
  "GC lock": ["lock", "costs: withThreadLock", "stress: gc-lock"],
  "Area": [
    ...["area:", "area-", "costs: write", "mixed-types: area", "size: area"],
    ...["allocation: area", "footprint: area", "overwrite: write"],
    "stress: area-",
  ],
  "Marker and heap": [
    ...["marker:", "collect", "marker-", "binary-trees", "gcbench", "handoff"],
    ...["pauses", "new-pool", "document-"],
    ...["forwarding", "costs: alloc", "size: heap", "idle: sweeper"],
    ...["stress: marker-", "stress: gc-contention", "stress: gc-handoff"],
    ...["stress: fault-sweeper", "stress: old-to-young"],
  ],
  "Several primitives": [""],
};

/** How one primitive compares. */
export interface PrimitiveSummary {
  primitive: string;
  /** Missing if a failure left nothing to compare. */
  headline?: Pair;
  /** Its other measurements. */
  others: Pair[];
  /** The runs in which a scenario of it failed, by their labels. */
  failedIn: string[];
}

/** The primitive that `entry` measures, or "Several primitives". */
export function primitiveOf(entry: Entry): string {
  return Object.keys(PRIMITIVES).find((name) => rankIn(name, entry) >= 0)!;
}

/** A summary of each primitive that both runs measured, or that failed in either. */
export function summarizePrimitives(
  { base, other, pairs }: Comparison,
): PrimitiveSummary[] {
  return Object.keys(PRIMITIVES).flatMap((primitive) => {
    const own = pairs.filter(({ series }) =>
      isOurs(series) && primitiveOf(series) === primitive
    );
    const isOwn = (scenario: ScenarioResult) =>
      primitiveOf(seriesOf(scenario)) === primitive;
    const failedIn = [base, other]
      .filter((run) => failedScenarios(run).some(isOwn))
      .map(({ label }) => label);
    if (own.length + failedIn.length === 0) return [];
    const [headline, ...others] = own.sort(mostTypicalFirst(primitive));
    return { primitive, headline, others, failedIn };
  });
}

/** By work, then the most threads that have a core each. The figures play no part in the choice. */
function mostTypicalFirst(primitive: string): (a: Pair, b: Pair) => number {
  const threads = ({ base, oversubscribed }: Pair) =>
    oversubscribed ? -base.threads : base.threads;
  return (a, b) =>
    rankIn(primitive, a.series) - rankIn(primitive, b.series) ||
    threads(b) - threads(a);
}

function rankIn(primitive: string, entry: Entry): number {
  return PRIMITIVES[primitive].findIndex((start) =>
    caseName(entry).startsWith(start)
  );
}
