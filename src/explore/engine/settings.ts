/** Checks the options of an exploration and fills in their defaults. */
import type { ExploreOptions } from "../result.ts";
import { parseToken, type Token } from "./replay_token.ts";
import { MAX_THREADS } from "./schedule.ts";

export interface Settings {
  readonly strategy: "exhaustive" | "random";
  readonly preemptions: number;
  readonly schedules: number;
  readonly seed: number;
  readonly prune: boolean;
  readonly races: boolean;
  readonly staleReads: number;
  readonly kills: number;
  readonly timeoutMs: number;
  readonly replay: Token | undefined;
}

export const LIMITS = {
  preemptions: { min: 0, max: 100 },
  staleReads: { min: 0, max: 100 },
  kills: { min: 0, max: MAX_THREADS },
  schedules: { min: 1, max: 1_000_000_000 },
  seed: { min: 0, max: 2 ** 32 - 1 },
} as const;

function checkInteger(name: keyof typeof LIMITS, value: number): number {
  const { min, max } = LIMITS[name];
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(
    `Cannot explore: ${name} must be a whole number from ${min} to ${max}, received ${value}`,
  );
}

function checkFlag(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new TypeError(
    `Cannot explore: ${name} must be true or false, received ${value}`,
  );
}

export function resolveSettings(options: ExploreOptions): Settings {
  const { strategy = "exhaustive", timeoutMs = Infinity, replay } = options;
  const token = replay === undefined ? undefined : parseToken(replay);
  const races = checkFlag("races", options.races ?? false);
  if (options.staleReads !== undefined && !(token?.races ?? races)) {
    throw new TypeError("Cannot explore: staleReads needs the option races");
  }
  if (strategy !== "exhaustive" && strategy !== "random") {
    throw new TypeError(
      `Cannot explore: strategy must be "exhaustive" or "random", received ${strategy}`,
    );
  }
  if (typeof timeoutMs !== "number" || !(timeoutMs > 0)) {
    throw new RangeError(
      `Cannot explore: timeoutMs must be a number above 0, received ${timeoutMs}`,
    );
  }
  const schedules = strategy === "random" ? 10_000 : 1_000_000;
  return {
    strategy,
    preemptions: checkInteger("preemptions", options.preemptions ?? 2),
    schedules: checkInteger("schedules", options.schedules ?? schedules),
    seed: checkInteger("seed", options.seed ?? 1),
    prune: checkFlag("prune", options.prune ?? true),
    races: token?.races ?? races,
    staleReads: checkInteger("staleReads", options.staleReads ?? 1),
    kills: checkInteger("kills", options.kills ?? 1),
    timeoutMs,
    replay: token,
  };
}
