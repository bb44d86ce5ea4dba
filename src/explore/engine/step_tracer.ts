/** Records a thread's steps for the trace. Capturing stacks is slow, so only a replay does this. */
import type { Step } from "../result.ts";
import { callSite, siteOf } from "./call_sites.ts";
import type { CaseMemory } from "./case_memory.ts";
import { type ControlBlock, TRACE_LENGTH, TRACING } from "./control_block.ts";
import { SharedLog } from "./shared_log.ts";

export function traceOf(control: ControlBlock): SharedLog<Step> {
  return new SharedLog(control.trace, "the trace");
}

/** Adds an event to the trace, if one is wanted. Its thread need not be the one that runs. */
export function traceEvent(
  control: ControlBlock,
  thread: string,
  operation: string,
): void {
  if (control.header[TRACING] !== 1) return;
  traceOf(control).append({ thread, operation });
  control.header[TRACE_LENGTH]++;
}

export class StepTracer {
  readonly name: string;
  readonly #header: Int32Array;
  readonly #trace: SharedLog<Step>;
  readonly #memory: CaseMemory;

  constructor(control: ControlBlock, memory: CaseMemory, name: string) {
    this.name = name;
    this.#memory = memory;
    this.#header = control.header;
    this.#trace = traceOf(control);
  }

  get isOn(): boolean {
    return this.#header[TRACING] === 1;
  }

  /** The index of the newest step. */
  get last(): number {
    return this.#header[TRACE_LENGTH] - 1;
  }

  stepAt(index: number): Step {
    return this.#trace.entries()[index];
  }

  /** A call of `Atomics[method]`. */
  call(
    method: string,
    address: number,
    operands: readonly unknown[],
    value: string,
  ): void {
    const given = operands.filter((operand) => operand !== undefined);
    const operation = given.length > 0
      ? `${method}(${given.join(", ")})`
      : method;
    this.access(address, { operation, value });
  }

  /** An access that the code of the case is in the middle of. */
  access(address: number, step: Omit<Step, "thread">): void {
    const word = this.#memory.nameOf(address);
    this.#append({ ...step, word, source: callSite() });
  }

  output(operation: string, value: string): void {
    this.#append({ operation, value, source: callSite() });
  }

  throws(error: unknown): void {
    if (!this.isOn) return;
    const source = error instanceof Error ? siteOf(error.stack) : undefined;
    this.#append({ operation: "throws", source });
  }

  event(operation: string): void {
    if (this.isOn) this.#append({ operation });
  }

  #append(step: Omit<Step, "thread">): void {
    this.#trace.append({ thread: this.name, ...step });
    this.#header[TRACE_LENGTH]++;
  }
}
