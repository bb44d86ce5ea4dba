import { execFileSync } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assert } from "../../src/harness/assert_fixture.ts";

const PRINTS = {
  "job_pool.ts": ["78498 primes below a million"],
  "live_feed.ts": [
    'archivist: read 10000, up to "tick 10000"',
    "napper: read or missed 10000",
    "visitor: read 3 and left",
  ],
  "pipeline.ts": [
    "complete: 19999",
    "failed: SyntaxError",
    "cancelled: TimeoutError",
  ],
  "request_reply.ts": ["to be or not, ok"],
  "worker_pool.ts": [
    "good: [1]",
    "bad: SyntaxError",
    "slow: TimeoutError",
    "killed: Error",
    "after: [4,5,6]",
  ],
  "shared_document.ts": [
    ...Array(3).fill("a worker has seen version 20"),
    "sku-7 costs 27",
  ],
  "shared_tree.ts": ["10007 keys", "10007 objects live", "0 objects live"],
};

for (const [name, lines] of Object.entries(PRINTS)) {
  test(`${name} prints what it should, and ends`, () => {
    const file = fileURLToPath(new URL(name, import.meta.url));
    const run = "deno" in process.versions ? ["run", "--allow-read"] : [];
    const output = execFileSync(process.execPath, [...run, file], {
      encoding: "utf8",
      timeout: 60_000,
      killSignal: "SIGKILL",
    });
    assert.deepEqual(output.trim().split(/\r?\n/).sort(), lines.toSorted());
  });
}
