/**
 * The record behind `--trace`: lines from all threads, in one order.
 *
 * | word   | meaning                                              |
 * | ------ | ---------------------------------------------------- |
 * | `next` | the number of the next line                          |
 * | `end`  | lines below this are kept; 0 until the record begins |
 */
import type { Tracer } from "./scenario.ts";
import { createTexts, readText, writeText } from "./shared_text.ts";

const NEXT = 0;
const END = 1;
const MAX_LINES = 2000;

export interface TraceLog {
  readonly words: Int32Array;
  readonly texts: Uint16Array;
}

export function createTraceLog(): TraceLog {
  const words = new Int32Array(new SharedArrayBuffer(8));
  return { words, texts: createTexts(MAX_LINES) };
}

/** The lines so far. */
export function readTrace({ words, texts }: TraceLog): string[] {
  const length = Math.min(Atomics.load(words, NEXT), Atomics.load(words, END));
  return Array.from({ length }, (_, line) => readText(texts, line));
}

const SILENT: Tracer = {
  active: false,
  begin: () => false,
  note() {},
  endAfter() {},
};

/** The tracer of the thread called `name`. */
export function tracerFor(log: TraceLog | undefined, name: string): Tracer {
  if (log === undefined) return SILENT;
  const { words, texts } = log;
  return {
    get active() {
      return Atomics.load(words, NEXT) < Atomics.load(words, END);
    },
    begin: () => Atomics.compareExchange(words, END, 0, MAX_LINES) === 0,
    note(text) {
      if (!this.active) return;
      const line = Atomics.add(words, NEXT, 1);
      if (line < MAX_LINES) writeText(texts, line, `[${name}] ${text}`);
    },
    endAfter(lines) {
      const end = Math.min(Atomics.load(words, NEXT) + lines, MAX_LINES);
      Atomics.compareExchange(words, END, MAX_LINES, end);
    },
  };
}
