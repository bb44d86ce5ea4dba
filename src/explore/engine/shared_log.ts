/** A list of values in shared memory, for workers that are blocked and cannot receive messages. */

const LENGTH_UNITS = 2;
const CHUNK = 4096;

type Replacer = (this: unknown, key: string, value: unknown) => unknown;

const TAG = "$explore";

/** JSON would drop or alter these. */
function tagScalar(value: unknown): unknown {
  if (typeof value === "bigint") return { [TAG]: "bigint", text: `${value}` };
  if (typeof value === "number" && !Number.isFinite(value)) {
    return { [TAG]: "number", text: `${value}` };
  }
  return value;
}

function untagScalar(_key: string, value: unknown): unknown {
  const tagged = value as { [TAG]?: string; text: string } | null;
  if (tagged?.[TAG] === "bigint") return BigInt(tagged.text);
  return tagged?.[TAG] === "number" ? Number(tagged.text) : value;
}

export class SharedLog<Entry> {
  readonly #length: Int32Array;
  readonly #units: Uint16Array;
  readonly #name: string;

  constructor(memory: Uint16Array, name: string) {
    this.#length = new Int32Array(memory.buffer, 0, 1);
    this.#units = memory.subarray(LENGTH_UNITS);
    this.#name = name;
  }

  clear(): void {
    this.#length[0] = 0;
  }

  append(entry: Entry, replace?: Replacer): void {
    const text = JSON.stringify(
      entry,
      (key, value) => tagScalar(replace ? replace(key, value) : value),
    ) + ",";
    const units = this.#units;
    const start = this.#length[0];
    if (start + text.length > units.length) {
      throw new RangeError(
        `${this.#name} must fit in ${units.length} characters`,
      );
    }
    for (let i = 0; i < text.length; i++) units[start + i] = text.charCodeAt(i);
    this.#length[0] = start + text.length;
  }

  /** The entries as a JSON array. */
  text(): string {
    const end = this.#length[0] - 1;
    let text = "[";
    for (let start = 0; start < end; start += CHUNK) {
      const chunk = this.#units.subarray(start, Math.min(end, start + CHUNK));
      text += Reflect.apply(String.fromCharCode, undefined, chunk);
    }
    return text + "]";
  }

  entries(): Entry[] {
    const text = this.text();
    return JSON.parse(text, text.includes(TAG) ? untagScalar : undefined);
  }
}
