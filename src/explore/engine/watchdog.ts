/**
 * Notices, from the caller's thread, code that never comes back to the scheduler.
 * It reads the control block while a worker runs, so what it sees is only a hint.
 */
import {
  type ControlBlock,
  RUNNING_WORKER,
  SCHEDULE,
  STEPS,
} from "./control_block.ts";
import type { Settings } from "./settings.ts";

const POLL_MS = 250;
/** Time is counted in polls, so that a suspended process does not count as stalled. */
const STALL_POLLS = 120;
/** The lower limit that applies once the time budget has run out. */
const OVERDUE_STALL_POLLS = 8;

export interface Watchdog {
  /** Resolves, to the reason, if the exploration makes no progress. */
  readonly stalled: Promise<string>;
  stop(): void;
}

export function watch(
  { header }: ControlBlock,
  threads: readonly string[],
  { timeoutMs }: Settings,
  onProgress?: (schedules: number) => void,
): Watchdog {
  const { promise: stalled, resolve } = Promise.withResolvers<string>();
  let last = "";
  let polls = 0;
  let stalledPolls = 0;
  const timer = setInterval(() => {
    const position = `${header[SCHEDULE]} ${header[STEPS]}`;
    stalledPolls = position === last ? stalledPolls + 1 : 0;
    last = position;
    onProgress?.(header[SCHEDULE]);
    const isOverdue = ++polls * POLL_MS > timeoutMs && header[STEPS] > 0;
    if (stalledPolls < (isOverdue ? OVERDUE_STALL_POLLS : STALL_POLLS)) return;
    const culprit = threads[header[RUNNING_WORKER]] ?? "setup or check";
    resolve(
      `${culprit} ran for ${
        stalledPolls * POLL_MS / 1000
      } s without reaching a scheduling point; a loop that waits must use Atomics, and the option races finds one that does not`,
    );
  }, POLL_MS);
  return { stalled, stop: () => clearInterval(timer) };
}
