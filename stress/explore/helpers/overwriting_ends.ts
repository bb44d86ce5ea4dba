/** Ends of an Area that overwrites. Their calls go into the history, and their values must be whole. */
import assert from "node:assert/strict";
import { type AreaHooks, AreaReader, type AreaWriter } from "../../../mod.ts";
import type { Thread } from "../../../src/explore/case.ts";

/** How a message becomes a value. The ends are typed as `int32`, whatever they carry. */
export interface Codec {
  readonly options: object;
  readonly encode: (message: number) => unknown;
}

/** Neighbours differ in their length and in every element. */
function repeated(message: number, times: number): number[] {
  return new Array(times * (1 + (message & 1))).fill(message);
}

const bytes = (message: number) => Uint8Array.from(repeated(message, 8));

export const NUMBERS: Codec = { options: {}, encode: (message) => message };
export const BYTES_IN_SLOTS: Codec = {
  options: { type: "bytes", maxValueBytes: 16 },
  encode: bytes,
};
/** The store holds any two neighbours, and three if they start with an even message. */
export const BYTES_IN_STORE: Codec = {
  options: { type: "bytes", maxBytes: 32 },
  encode: bytes,
};
/** Decoding a torn value throws. */
export const JSON_IN_SLOTS: Codec = {
  options: { type: "json", maxValueBytes: 8 },
  encode: (message) => repeated(message, 1),
};

/** The message in `value`, which must be whole. */
export function messageIn(value: unknown, { encode }: Codec): number {
  const message = typeof value === "number" ? value : (value as number[])[0];
  assert.equal(`${value}`, `${encode(message)}`, "a value is torn");
  return message;
}

export interface EndContext {
  readonly thread: Thread;
  readonly codec: Codec;
  readonly hooks: AreaHooks<"int32">;
}

/** The output of a read or a resume. */
export interface Reading {
  readonly messages: readonly number[];
  readonly missed: number;
  readonly isAtEnd: boolean;
}

/** The input of each call is its messages, and the output the slots that it has asked for. */
export class OverwritingWriter {
  readonly end: AreaWriter<"int32">;
  readonly atOnce: Thread["uninterrupted"];
  readonly #record: Thread["record"];
  readonly #encode: (message: number) => number;

  constructor(end: AreaWriter<"int32">, { thread, codec }: EndContext) {
    this.end = end;
    this.atOnce = thread.uninterrupted;
    this.#record = thread.record;
    this.#encode = codec.encode as (message: number) => number;
  }

  write(message: number): void {
    this.#put([message], 0, ([value]) => this.end.write(value));
  }

  /** Writes one message after another, and must never be refused. */
  flood(...messages: number[]): void {
    for (const message of messages) {
      this.#put([message], 0, ([value]) => assert(this.end.tryWrite(value)));
    }
  }

  writeMany(...messages: number[]): void {
    this.#put(messages, 0, (values) => this.end.writeMany(values));
  }

  /** Fills `slots` with what no reader may see, writes `messages` behind them, and abandons them. */
  abandon(slots: number, ...messages: number[]): void {
    this.#put(messages, slots, (values) => {
      const reservation = this.end.reserve(slots);
      for (let i = 0; i < slots; i++) reservation.set(i, this.#encode(-1));
      this.end.writeMany(values);
      reservation.abandon();
    });
  }

  #put(messages: number[], extra: number, put: (values: number[]) => void) {
    this.#record("writeMany", messages, () => {
      put(messages.map(this.#encode));
      return messages.length + extra;
    });
  }
}

/** The input of each call is this reader's id. */
export class OverwritingReader {
  readonly end: AreaReader<"int32">;
  readonly atOnce: Thread["uninterrupted"];
  readonly #context: EndContext;

  constructor(end: AreaReader<"int32">, context: EndContext) {
    this.end = end;
    this.atOnce = context.thread.uninterrupted;
    this.#context = context;
  }

  /** Reads one message, or a batch of up to `most`. */
  read(most?: number): readonly number[] {
    const { thread, codec } = this.#context;
    return thread.record("read", this.end.id, () => {
      try {
        if (most === undefined) return this.#reading([this.end.read()]);
        const into = codec === NUMBERS ? new Int32Array(most) : new Array(most);
        return this.#reading([...into.slice(0, this.end.readMany(into))]);
      } catch (error) {
        assert(!(error instanceof SyntaxError), "a torn value was decoded");
        throw error;
      }
    }).messages;
  }

  /** For an Area that is never empty. */
  tryRead(): void {
    const read = () => this.#reading([this.end.tryRead()]);
    const { isAtEnd } = this.#context.thread.record("read", this.end.id, read);
    assert(!isAtEnd, "a message was there, and was not read");
  }

  readUntil(last: number, most?: number): void {
    while (!this.read(most).includes(last));
  }

  async readAsyncUntil(last: number): Promise<void> {
    const { record } = this.#context.thread;
    const read = async () => this.#reading([await this.end.readAsync()]);
    while ((await record("read", this.end.id, read)).messages[0] !== last);
  }

  readToEnd(): void {
    while (this.read().length > 0);
  }

  resume(): void {
    const { end } = this;
    this.#context.thread.record("read", end.id, () => {
      assert.equal(end.missed + end.resume(), end.missed);
      return this.#reading([]);
    });
  }

  join(): OverwritingReader {
    const { thread, hooks } = this.#context;
    let handle!: ReturnType<AreaReader<"int32">["share"]>;
    thread.record("join", undefined, () => (handle = this.end.share()).id);
    const end = this.atOnce(() => AreaReader.attach(handle, hooks));
    return new OverwritingReader(end, this.#context);
  }

  #reading(values: unknown[]): Reading {
    const isAtEnd = values.includes(undefined);
    const { codec } = this.#context;
    const messages = isAtEnd ? [] : values.map((v) => messageIn(v, codec));
    return { messages, missed: this.end.missed, isAtEnd };
  }
}
