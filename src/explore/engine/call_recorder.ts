/** Writes the calls of one thread into the history. */
import { type Board, RETURNED_CALLS } from "./control_block.ts";
import type { Call } from "../history.ts";
import { Journal } from "./shared_log.ts";

export function historyOf(board: Board): Journal<Call> {
  return new Journal(board.history, "the history");
}

export interface CallListener {
  began(): void;
  ended(call: Call): void;
}

interface Opening {
  start: number;
}

export class CallRecorder {
  readonly #header: Int32Array;
  readonly #history: Journal<Call>;
  readonly #thread: string;
  readonly #listener: CallListener | undefined;
  readonly #unbegun: Opening[] = [];

  constructor(board: Board, thread: string, listener?: CallListener) {
    this.#header = board.header;
    this.#history = historyOf(board);
    this.#thread = thread;
    this.#listener = listener;
  }

  record<T>(name: string, input: unknown, fn: () => T): T {
    const opening = { start: 0 };
    this.#unbegun.push(opening);
    const end = (output: unknown, error?: string) => {
      this.begin();
      const call = {
        thread: this.#thread,
        name,
        input,
        output,
        error,
        start: opening.start,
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
   * A call begins with its first step, not when `record` is called: the tighter
   * its span, the fewer orders can excuse its result.
   */
  begin(): void {
    while (this.#unbegun.length > 0) {
      this.#unbegun.pop()!.start = this.#header[RETURNED_CALLS];
      this.#listener?.began();
    }
  }
}
