/** Decides what became of a mutant. */
import { CASES, selectCases } from "../../stress/explore/catalog.ts";
import type { Copy } from "./copy.ts";
import { groupOf, type Mutant } from "./mutant.ts";
import type { Attempt, Finding } from "./trial.ts";

export interface Judgement {
  readonly fate: "caught" | "equivalent" | "survived" | "invalid";
  readonly detail: string;
}

const BOUND = 2;

/** These come from a mutant that is no longer a program, and prove nothing about the cases. */
const BROKEN =
  /ReferenceError|SyntaxError|is not a function|is not an object|of undefined/;

function attemptsFor(mutant: Mutant): Attempt[] {
  const group = selectCases(CASES, groupOf(mutant)).map(({ name }) => name);
  const names = new Set([mutant.first ?? group[0], ...group]);
  // Its proof is the argument beside it. One case is enough to show that it still runs.
  const tried = [...names].slice(0, mutant.equivalent ? 1 : undefined);
  return tried.map((name) => ({ name, preemptions: BOUND }));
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
    const objection = await this.#objectionTo(mutant, found);
    return objection === undefined ? { fate: "caught", detail } : {
      fate: "invalid",
      detail: `${objection}; ${detail}; ${found.message}`,
    };
  }

  async #objectionTo(
    mutant: Mutant,
    found: Finding,
  ): Promise<string | undefined> {
    const { name } = found;
    if (found.verdict !== "fail") return "no verdict";
    if (BROKEN.test(found.message)) return "the mutant does not run";
    if (mutant.equivalent) return "it is listed as equivalent, and is not";
    if (!this.#baselines.has(name)) {
      const attempt = { name, preemptions: BOUND };
      this.#baselines.set(name, await this.#copy.explore([attempt]));
    }
    if (this.#baselines.get(name)) {
      return "the real source does not pass either";
    }
  }
}
