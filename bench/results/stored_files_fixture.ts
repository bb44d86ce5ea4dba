/** Files that `--out` really wrote. They never change, and every release must open them. */
import { fileURLToPath } from "node:url";
import type { Result } from "./format.ts";
import { readResult } from "./read.ts";

/** The file with this name in testdata/. */
export function storedRun(name: string): Result {
  return readResult(
    fileURLToPath(new URL(`./testdata/${name}.json`, import.meta.url)),
  );
}

/** A run on Deno and one on Bun, in version 1 of the format. They are too short to quote. */
export function realRuns(): Result[] {
  return ["v1_deno", "v1_bun"].map(storedRun);
}
