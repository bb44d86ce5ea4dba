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
  readonly name: string;
  readonly input: unknown;
  start: number;
}

export class CallRecorder {
  readonly #header: Int32Array;
  readonly #history: SharedLog<Call>;
  readonly #thread: string;
  readonly #listener: CallListener | undefined;
  readonly #notBegun: PendingCall[] = [];
  /** The calls that have begun, and not ended. */
  readonly #inFlight: PendingCall[] = [];

  constructor(control: ControlBlock, thread: string, listener?: CallListener) {
    this.#header = control.header;
    this.#history = historyOf(control);
    this.#thread = thread;
    this.#listener = listener;
  }

  /** Forgets the calls that the last schedule left unfinished. */
  reset(): void {
    this.#notBegun.length = this.#inFlight.length = 0;
  }

  /** Adds the calls in flight to the history, for a thread that was killed. */
  recordKilled(): void {
    for (const call of this.#inFlight) {
      this.#history.append({
        thread: this.#thread,
        ...call,
        output: undefined,
        killed: true,
        end: Infinity,
      });
    }
  }

  record<T>(name: string, input: unknown, fn: () => T): T {
    const pending = { name, input, start: 0 };
    this.#notBegun.push(pending);
    const end = (output: unknown, error?: string) => {
      this.begin();
      const index = this.#inFlight.indexOf(pending);
      if (index >= 0) this.#inFlight.splice(index, 1);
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
      const call = this.#notBegun.pop()!;
      call.start = this.#header[RETURNED_CALLS];
      this.#inFlight.push(call);
      this.#listener?.began();
    }
  }
}
