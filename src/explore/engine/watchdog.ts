/**
 * Notices, from the caller's thread, code that never comes back to the scheduler.
 * It reads the board without the baton, so what it sees is only a hint.
 */
import { type Board, HOLDER, SCHEDULE, STEPS } from "./control_block.ts";
import type { Settings } from "./settings.ts";

const LOOK_MS = 250;
/** Time is counted in looks, so that a process which was suspended has not stalled. */
const LOOKS = 120;
/** The patience that is left once the time budget has run out. */
const OVERDUE_LOOKS = 8;

export interface Watchdog {
  /** Resolves, to the reason, if the exploration stands still. */
  readonly stalled: Promise<string>;
  stop(): void;
}

export function watch(
  { header }: Board,
  threads: readonly string[],
  { timeoutMs }: Settings,
  onProgress?: (schedules: number) => void,
): Watchdog {
  const { promise: stalled, resolve } = Promise.withResolvers<string>();
  let last = "";
  let looks = 0;
  let still = 0;
  const timer = setInterval(() => {
    const position = `${header[SCHEDULE]} ${header[STEPS]}`;
    still = position === last ? still + 1 : 0;
    last = position;
    onProgress?.(header[SCHEDULE]);
    const isOverdue = ++looks * LOOK_MS > timeoutMs && header[STEPS] > 0;
    if (still < (isOverdue ? OVERDUE_LOOKS : LOOKS)) return;
    const culprit = threads[header[HOLDER]] ?? "setup or check";
    resolve(
      `${culprit} ran for ${
        still * LOOK_MS / 1000
      } s without reaching a scheduling point; a loop that waits must use Atomics`,
    );
  }, LOOK_MS);
  return { stalled, stop: () => clearInterval(timer) };
}
