/** Writes the calls of one thread into the history. */
import { type ControlBlock, RETURNED_CALLS } from "./control_block.ts";
import type { Call } from "../history.ts";
import { SharedLog } from "./shared_log.ts";

export function historyOf(control: ControlBlock): SharedLog<Call> {
  return new SharedLog(control.history, "the history");
}

export interface CallListener {
  began(): void;
  ended(call: Call): void;
}

interface PendingCall {
  start: number;
}

export class CallRecorder {
  readonly #header: Int32Array;
  readonly #history: SharedLog<Call>;
  readonly #thread: string;
  readonly #listener: CallListener | undefined;
  readonly #notBegun: PendingCall[] = [];

  constructor(control: ControlBlock, thread: string, listener?: CallListener) {
    this.#header = control.header;
    this.#history = historyOf(control);
    this.#thread = thread;
    this.#listener = listener;
  }

  record<T>(name: string, input: unknown, fn: () => T): T {
    const pending = { start: 0 };
    this.#notBegun.push(pending);
    const end = (output: unknown, error?: string) => {
      this.begin();
      const call = {
        thread: this.#thread,
        name,
        input,
        output,
        error,
        start: pending.start,
        end: ++this.#header[RETURNED_CALLS],
      };
      this.#listener?.ended(call);
      this.#history.append(call);
    };
    const returned = <Value>(output: Value) => (end(output), output);
    const threw = (error: unknown): never => {
      end(undefined, error instanceof Error ? error.name : String(error));
      throw error;
    };
    let output: T;
    try {
      output = fn();
    } catch (error) {
      return threw(error);
    }
    if (output instanceof Promise) return output.then(returned, threw) as T;
    return returned(output);
  }

  /**
   * A call begins with its first step, not when `record` is called: the shorter its
   * interval, the fewer orders can explain its result, and the stricter the check.
   */
  begin(): void {
    while (this.#notBegun.length > 0) {
      this.#notBegun.pop()!.start = this.#header[RETURNED_CALLS];
      this.#listener?.began();
    }
  }
}
