/** A temporary copy of the checkout, in which one mutant at a time is explored. */
import {
  cpSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { runChild } from "../../src/harness/child.ts";
import { CHECKOUT } from "../checks/sources.ts";
import { type Mutant, mutate } from "./mutant.ts";
import type { Attempt, Finding } from "./trial.ts";

const PARTS = ["mod.ts", "src", "stress", "scripts/mutate"];
const DEADLINE_MS = 3_600_000;

export class Copy {
  readonly #root = mkdtempSync(join(tmpdir(), "quiesce-mutants-"));

  constructor() {
    for (const part of PARTS) {
      cpSync(join(CHECKOUT, part), join(this.#root, part), { recursive: true });
    }
  }

  /** Explores the source as it is. Null if all `attempts` pass. */
  async explore(attempts: readonly Attempt[]): Promise<Finding | null> {
    const outcome = await runChild<Finding | null>("trial", attempts, {
      entry: pathToFileURL(join(this.#root, "scripts/mutate/trial.ts")),
      deadlineMs: DEADLINE_MS,
    });
    if (outcome.kind === "done") return outcome.value;
    const cause = outcome.kind === "failed" ? outcome.message : "timed out";
    throw new Error(
      `The explorer gave no verdict: ${cause}\n${outcome.output}`,
    );
  }

  async exploreWith(
    mutant: Mutant,
    attempts: readonly Attempt[],
  ): Promise<Finding | null> {
    const path = join(this.#root, "src", mutant.file);
    const original = readFileSync(path, "utf8");
    writeFileSync(path, mutate(original, mutant));
    try {
      return await this.explore(attempts);
    } finally {
      writeFileSync(path, original);
    }
  }

  remove(): void {
    rmSync(this.#root, { recursive: true, force: true });
  }
}
