/** What it takes to write and read one kind of built-in object. */

/** What a built-in object's parts are written to. */
export interface ValueWriter {
  write(value: unknown): void;
  /** Writes the bytes of a buffer. */
  writeContents(bytes: Uint8Array): void;
}

/** What they are read from. Each method throws if something else comes next. */
export interface ValueReader {
  read(): unknown;
  readString(): string;
  readNumber(): number;
  /** A whole number, 0 or more. */
  readCount(): number;
  /** The bytes of a buffer, in one of their own. */
  readContents(): Uint8Array<ArrayBuffer>;
  /** Reads on only if a fixed buffer of `length` bytes comes next, to which nothing else can refer. */
  tryReadBuffer(length: number): Uint8Array | undefined;
  /** Makes `value` the next object that references can name. It comes before any of its parts. */
  add<V>(value: V): V;
  /** Like `add`, for an object that is made from its parts. */
  addAfter<V>(make: () => V): V;
}

/** One kind of object. */
export interface BuiltIn {
  /** The name of its class, if that is how it is known. */
  readonly name?: string;
  /** Throws unless `value`, which inherits from that class, was also made by it. */
  check?(value: object): unknown;
  write(value: never, output: ValueWriter): void;
  /** Makes the object. It reads no part that can lead back to it. */
  read(input: ValueReader): object;
  /** For a kind that can hold any value: reads those into the object that `read` made. */
  fill?(object: never, input: ValueReader): void;
}
