/**
 * Whether a stream of values was cut short, and why.
 *
 * | word      | written by        | meaning                                                   |
 * | --------- | ----------------- | --------------------------------------------------------- |
 * | `state`   | whoever ends it   | 0 while open; else `COMPLETE`, or `FAILED` and its flags  |
 * | `lengths` | the first to fail | of the reason's name, its message and the whole text      |
 * | `text`    | the first to fail | those and its stack, in UTF-16, which needs no text coder |
 *
 * The state is set before the ring is closed, so whoever sees the end sees how it came.
 */
import { checkFlag, describe } from "../memory/checks.ts";
import { CACHE_LINE_BYTES, type Region } from "../memory/region.ts";
import { IS_EXPLORED } from "../runtime/this_thread.ts";

/** An option of a queue and an Area: whether consumers throw if the values were cut short. */
export interface FailureOptions {
  /**
   * Makes consumers throw at every end that sets `failure`: after an aborted `writable()`, or a
   * writer that threw or was killed. By default they throw only after `fail()`.
   */
  throwOnFailure?: boolean;
}

/** Where a ring keeps its failure, and the option. */
export interface FailureLayout {
  readonly failureAt: number;
  readonly failureLines: number;
  readonly throwOnFailure: boolean;
}

/** The room for a failure. About a thousand characters of its reason are kept. */
export const FAILURE_CACHE_LINES = 16;

const STATE = 0;
const NAME_LENGTH = 1;
const MESSAGE_LENGTH = 2;
const TEXT_LENGTH = 3;
const TEXT = 4;

const COMPLETE = 1;
const FAILED = 2;
/** The text is there. */
const WRITTEN = 4;
/** Consumers throw, whatever the option says. */
const THROWN = 8;

const LONGEST_NAME = 48;
const UNKNOWN = "The producer failed";

const ERROR_CLASSES = [
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

/** Validates the option `throwOnFailure`, as a word of a region's settings. */
export function throwsOnFailure(
  action: string,
  options: FailureOptions,
): number {
  return Number(checkFlag(action, "throwOnFailure", options.throwOnFailure));
}

export class Failure {
  readonly #words: Int32Array;
  readonly #at: number;
  readonly #text: Uint16Array;
  readonly #thrown: number;
  #error: Error | undefined;

  constructor(region: Region, layout: FailureLayout) {
    const { failureAt: at, failureLines: cacheLines, throwOnFailure } = layout;
    this.#words = region.words;
    this.#at = at;
    this.#text = new Uint16Array(
      region.handle.buffer,
      region.byteOffsetOf(at + TEXT),
      (cacheLines * CACHE_LINE_BYTES - TEXT * 4) / 2,
    );
    this.#thrown = throwOnFailure ? FAILED : THROWN;
  }

  /** The reason, as an error of this thread, if there is one. */
  get error(): Error | undefined {
    if (this.#error !== undefined) return this.#error;
    const state = this.#state;
    if ((state & FAILED) === 0) return undefined;
    return (state & WRITTEN) === 0
      ? new Error(UNKNOWN)
      : this.#error = this.#read();
  }

  /** Whether the end will be an error. */
  get mayThrow(): boolean {
    return (this.#state & this.#thrown) !== 0;
  }

  throwIfFailed(): void {
    if (this.mayThrow) throw this.error;
  }

  /** Makes later failures void, so that all consumers see the same end. */
  complete(): void {
    Atomics.compareExchange(this.#words, this.#at + STATE, 0, COMPLETE);
  }

  /** Records `reason`, unless an earlier one has been. `isThrown` makes consumers throw. */
  record(reason: unknown, isThrown: boolean): void {
    const words = this.#words;
    const at = this.#at;
    const [name, message] = textOf(reason);
    const frames = framesOf(reason, message);
    const state = FAILED | (isThrown ? THROWN : 0);
    const found = Atomics.compareExchange(words, at + STATE, 0, state);
    if (found === COMPLETE) return;
    if (found === 0) {
      const kept = shorten(name, LONGEST_NAME);
      const head = kept + shorten(message, this.#text.length - kept.length);
      let text = head;
      for (const frame of frames) {
        if (text.length + frame.length > this.#text.length) break;
        text += frame;
      }
      for (let i = 0; i < text.length; i++) this.#text[i] = text.charCodeAt(i);
      words[at + NAME_LENGTH] = kept.length;
      words[at + MESSAGE_LENGTH] = head.length - kept.length;
      words[at + TEXT_LENGTH] = text.length;
    }
    Atomics.or(words, at + STATE, found === 0 ? WRITTEN : state);
  }

  get #state(): number {
    return Atomics.load(this.#words, this.#at + STATE);
  }

  #read(): Error {
    const nameLength = this.#words[this.#at + NAME_LENGTH];
    const units = this.#text.slice(0, this.#words[this.#at + TEXT_LENGTH]);
    const text = String.fromCharCode(...units);
    const name = text.slice(0, nameLength);
    const Class = ERROR_CLASSES.find((Class) => Class.name === name) ?? Error;
    const framesAt = nameLength + this.#words[this.#at + MESSAGE_LENGTH];
    const error = new Class(text.slice(nameLength, framesAt));
    if (error.name !== name) error.name = name;
    if (framesAt < text.length) error.stack = `${error}${text.slice(framesAt)}`;
    return error;
  }
}

/** The name and the message of whatever was given as a reason. */
function textOf(reason: unknown): [name: string, message: string] {
  if (reason === undefined) return ["Error", UNKNOWN];
  if (typeof reason === "string") return ["Error", reason];
  try {
    const { name, message } = reason as Partial<Error>;
    if (typeof message === "string") {
      return [typeof name === "string" ? name : "Error", message];
    }
  } catch {
    // Consumers must hear of the failure, even if its reason cannot be read.
  }
  return ["Error", `${UNKNOWN} with ${describe(reason)}`];
}

/** The lines of a reason's stack that follow its `message`, each with a line break before it. */
function framesOf(reason: unknown, message: string): string[] {
  // A stack differs between schedules that the explorer takes for the same.
  if (IS_EXPLORED) return [];
  try {
    const { stack = "" } = reason as Partial<Error>;
    // Firefox and Safari leave the message out, and have an @ in each line.
    return `\n${stack.replace(message, "")}`.match(/\n( +at |.*@.*:\d).*/g) ??
      [];
  } catch {
    return [];
  }
}

function shorten(text: string, most: number): string {
  return text.length <= most
    ? text
    : `${text.slice(0, most - 1).toWellFormed()}…`;
}
