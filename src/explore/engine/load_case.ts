/** Finds a case in one of the explorer's workers, and checks its shape. */
import type { Case } from "../case.ts";
import { describeValue } from "./describe.ts";
import { MAX_THREADS } from "./schedule.ts";

/** A case that a module exports. */
export interface CaseSource {
  readonly url: string;
  readonly name: string;
}

function looksLikeCase(value: unknown): boolean {
  return typeof value === "object" && value !== null &&
    ("threads" in value || "setup" in value);
}

/** The names of the cases that the module at `url` exports. */
export async function listCases(url: string): Promise<string[]> {
  const exports: Record<string, unknown> = await import(url);
  return Object.keys(exports).filter((name) => looksLikeCase(exports[name]));
}

export async function loadCase({ url, name }: CaseSource): Promise<Case> {
  const names = await listCases(url);
  if (!names.includes(name)) {
    throw new TypeError(
      `${url} exports no case as "${name}"; its cases: ${
        names.join(", ") || "none"
      }`,
    );
  }
  return checkCase((await import(url))[name]);
}

function checkCase(definition: Case): Case {
  const refuse = (rule: string, received: unknown): never => {
    throw new TypeError(`${rule}, received ${describeValue(received)}`);
  };
  const { setup, threads, check, hints, model, killable = [] } = definition;
  if (typeof setup !== "function") refuse("setup must be a function", setup);
  const bodies = Object.values(threads ?? {});
  if (
    bodies.length === 0 || bodies.length > MAX_THREADS ||
    bodies.some((body) => typeof body !== "function")
  ) refuse(`threads must hold 1 to ${MAX_THREADS} functions`, threads);
  if (!Array.isArray(killable)) {
    refuse("killable must be an array of names of threads", killable);
  }
  const names = Object.keys(threads);
  for (const name of killable) {
    if (names.includes(name)) continue;
    refuse(`killable must name only the threads ${names.join(", ")}`, name);
  }
  if (check !== undefined && typeof check !== "function") {
    refuse("check must be a function", check);
  }
  if (hints !== undefined && typeof hints !== "function") {
    refuse("hints must be a function that returns an array", hints);
  }
  if (model !== undefined && typeof model?.apply !== "function") {
    refuse("model must have an apply method", model);
  }
  return definition;
}
