import type { PlacementOptions } from "../../mod.ts";

/**
 * Places `count` primitives in one buffer, because a thousand buffers are slow to send to
 * a worker.
 */
export function placements(
  count: number,
  byteLength: number,
): PlacementOptions[] {
  const buffer = new SharedArrayBuffer(count * byteLength);
  return Array.from({ length: count }, (_, i) => ({
    buffer,
    byteOffset: i * byteLength,
  }));
}
