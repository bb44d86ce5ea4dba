/** Records a thread's steps for the trace. Capturing stacks is slow, so only a replay does this. */
import { type ControlBlock, TRACING } from "./control_block.ts";
import type { CaseMemory } from "./case_memory.ts";
import { SharedLog } from "./shared_log.ts";
import type { Step } from "../result.ts";

export function traceOf(control: ControlBlock): SharedLog<Step> {
  return new SharedLog(control.trace, "the trace");
}

const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+:\d+):\d+\)?$/gm;
const RUNTIME_FILE = /^(node|ext|bun|native|internal):/;

/** The first `file:line` of a stack that is not inside the runtime. */
function topOf(stack: unknown): string | undefined {
  return [...String(stack).matchAll(FRAME)].map(([, place]) => place)
    .find((place) => !RUNTIME_FILE.test(place));
}

function callSite(callee: (...args: never[]) => unknown): string | undefined {
  const holder: { stack?: string } = {};
  Error.captureStackTrace(holder, callee);
  return topOf(holder.stack);
}

export class StepTracer {
  readonly #header: Int32Array;
  readonly #trace: SharedLog<Step>;
  readonly #memory: CaseMemory;
  readonly #thread: string;

  constructor(control: ControlBlock, memory: CaseMemory, thread: string) {
    this.#memory = memory;
    this.#header = control.header;
    this.#trace = traceOf(control);
    this.#thread = thread;
  }

  get isOn(): boolean {
    return this.#header[TRACING] === 1;
  }

  /** A call of `Atomics[method]`, which must be on the stack. */
  call(
    method: string,
    address: number,
    operands: readonly unknown[],
    value: string,
  ): void {
    const given = operands.filter((operand) => operand !== undefined);
    this.#trace.append({
      thread: this.#thread,
      operation: given.length > 0 ? `${method}(${given.join(", ")})` : method,
      word: this.#memory.nameOf(address),
      value,
      source: callSite(Reflect.get(Atomics, method)),
    });
  }

  throws(error: unknown): void {
    if (!this.isOn) return;
    const source = error instanceof Error ? topOf(error.stack) : undefined;
    this.#trace.append({ thread: this.#thread, operation: "throws", source });
  }

  event(operation: string): void {
    if (this.isOn) this.#trace.append({ thread: this.#thread, operation });
  }
}
