/** Names a shared word after the part of `setup`'s result that holds it. */

interface Container {
  readonly path: string;
  readonly buffer: ArrayBufferLike;
  readonly byteOffset: number;
  readonly byteLength: number;
  /** Only a typed array has elements. */
  readonly BYTES_PER_ELEMENT?: number;
}

function* containersIn(value: unknown, path: string): Generator<Container> {
  if (typeof value !== "object" || value === null) return;
  if (ArrayBuffer.isView(value)) {
    const { buffer, byteOffset, byteLength, BYTES_PER_ELEMENT } =
      value as Int32Array;
    yield { path, buffer, byteOffset, byteLength, BYTES_PER_ELEMENT };
  } else if (value instanceof SharedArrayBuffer) {
    yield { path, buffer: value, byteOffset: 0, byteLength: value.byteLength };
  } else {
    for (const [key, field] of Object.entries(value)) {
      // A handle is better known by its own name than by that of its buffer.
      const step = key === "buffer" ? "" : key;
      yield* containersIn(
        field,
        path && step ? `${path}.${step}` : path + step,
      );
    }
  }
}

/** `lock[0]` for an element of a typed array; `queue+128` for a byte offset in a buffer. */
export function nameWord(
  shared: unknown,
  buffer: SharedArrayBuffer,
  byteOffset: number,
): string {
  const [container] = [...containersIn(shared, "")]
    .filter((container) =>
      container.buffer === buffer && byteOffset >= container.byteOffset &&
      byteOffset < container.byteOffset + container.byteLength
    )
    .sort((a, b) => a.byteLength - b.byteLength);
  const name = container?.path || "shared";
  const offset = byteOffset - (container?.byteOffset ?? 0);
  return container?.BYTES_PER_ELEMENT === undefined
    ? `${name}+${offset}`
    : `${name}[${Math.floor(offset / container.BYTES_PER_ELEMENT)}]`;
}
