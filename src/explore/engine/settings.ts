/** Checks the options of an exploration and fills in their defaults. */
import type { ExploreOptions } from "../result.ts";
import { parseToken, type Token } from "./replay_token.ts";

export interface Settings {
  readonly strategy: "exhaustive" | "random";
  readonly preemptions: number;
  readonly schedules: number;
  readonly seed: number;
  readonly prune: boolean;
  readonly timeoutMs: number;
  readonly replay: Token | undefined;
}

export const LIMITS = {
  preemptions: { min: 0, max: 100 },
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

export function resolveSettings(options: ExploreOptions): Settings {
  const { strategy = "exhaustive", timeoutMs = Infinity, replay } = options;
  const { prune = true } = options;
  if (typeof prune !== "boolean") {
    throw new TypeError(
      `Cannot explore: prune must be true or false, received ${prune}`,
    );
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
    prune,
    timeoutMs,
    replay: replay === undefined ? undefined : parseToken(replay),
  };
}
