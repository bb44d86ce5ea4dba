/** Decides whether a mutant was caught, survived, is equivalent or is invalid. */
import { CASES, selectCases } from "../../stress/explore/catalog.ts";
import type { Copy } from "./copy.ts";
import { groupOf, type Mutant } from "./mutant.ts";
import type { Attempt, Finding } from "./trial.ts";

export interface Judgement {
  readonly fate: "caught" | "equivalent" | "survived" | "invalid";
  readonly detail: string;
}

/** These errors come from a mutant that cannot run at all, and prove nothing about the cases. */
const BROKEN_CODE_ERRORS =
  /ReferenceError|SyntaxError|is not a function|is not an object|of undefined/;

function attemptOf({ races }: Mutant, name: string): Attempt {
  const [{ bounds }] = selectCases(CASES, name);
  return { name, ...bounds, races };
}

function attemptsFor(mutant: Mutant): Attempt[] {
  const group = selectCases(CASES, groupOf(mutant)).map(({ name }) => name);
  const names = new Set([mutant.first ?? group[0], ...group]);
  // An equivalent mutant rests on its written argument. One case shows that it still runs.
  const tried = [...names].slice(0, mutant.equivalent ? 1 : undefined);
  return tried.map((name) => attemptOf(mutant, name));
}

export class Judge {
  readonly #copy: Copy;
  readonly #baselines = new Map<string, Finding | null>();

  constructor(copy: Copy) {
    this.#copy = copy;
  }

  async judge(mutant: Mutant): Promise<Judgement> {
    const { equivalent } = mutant;
    const found = await this.#copy.exploreWith(mutant, attemptsFor(mutant));
    if (found === null) {
      return equivalent
        ? { fate: "equivalent", detail: equivalent }
        : { fate: "survived", detail: `every ${groupOf(mutant)} case passes` };
    }
    const detail = `${found.name}: ${found.summary}`;
    const whyInvalid = await this.#whyInvalid(mutant, found);
    return whyInvalid === undefined ? { fate: "caught", detail } : {
      fate: "invalid",
      detail: `${whyInvalid}; ${detail}; ${found.message}`,
    };
  }

  async #whyInvalid(
    mutant: Mutant,
    found: Finding,
  ): Promise<string | undefined> {
    if (found.verdict !== "fail") return "no verdict";
    if (BROKEN_CODE_ERRORS.test(found.message)) {
      return "the mutant does not run";
    }
    if (mutant.equivalent) return "it is listed as equivalent, and is not";
    const attempt = attemptOf(mutant, found.name);
    const key = JSON.stringify(attempt);
    if (!this.#baselines.has(key)) {
      this.#baselines.set(key, await this.#copy.explore([attempt]));
    }
    if (this.#baselines.get(key)) {
      return "the real source does not pass either";
    }
  }
}
