/** Files that `bench --out` really wrote. They stay as they are, so that every release opens them. */
import { fileURLToPath } from "node:url";
import type { Result } from "./format.ts";
import { readResult } from "./read.ts";

/** A run on Deno and one on Bun, in version 1 of the format. They are short, and no figures to quote. */
export function realRuns(): Result[] {
  return ["deno", "bun"].map((runtime) =>
    readResult(
      fileURLToPath(new URL(`./testdata/v1_${runtime}.json`, import.meta.url)),
    )
  );
}
