/** Files that `bench --out` really wrote. They never change, and every release must open them. */
import { fileURLToPath } from "node:url";
import type { Result } from "./format.ts";
import { readResult } from "./read.ts";

/** A run on Deno and one on Bun, in version 1 of the format. They are too short to quote. */
export function realRuns(): Result[] {
  return ["deno", "bun"].map((runtime) =>
    readResult(
      fileURLToPath(new URL(`./testdata/v1_${runtime}.json`, import.meta.url)),
    )
  );
}
