import { Region } from "../memory/region.ts";
import { BYTES, PAYLOAD_TYPES, type PayloadType } from "../payload/types.ts";
import { viewRing } from "../ring/ring_memory.ts";
import { startSequence } from "../ring/sequence.ts";
import { startStore } from "../ring/store_claimer.ts";
import { tryAllocateMemory } from "../runtime/wasm_atomics.ts";
import { startSelectors } from "../wait/selectors.ts";
import { FILLED_EVENT, layOutQueue, POPS, PUSHES, SLOTS } from "./options.ts";
import type { QueueOptions } from "./options.ts";

/** Makes the memory of an empty queue. One in a heap gives its `failureLines`, and has no selectors. */
export function createQueueRegion(
  options: Partial<QueueOptions<PayloadType>>,
  failureLines?: number,
): Region<"Queue"> {
  const { byteLength, settings } = layOutQueue(options, failureLines);
  const wasm = gainsByWasm(options) ? tryAllocateMemory(byteLength) : undefined;
  const placement = wasm ? { buffer: wasm } : options;
  const made = Region.create("Queue", byteLength, placement, settings);
  const region = wasm
    ? Region.attach("Queue", { ...made.handle, memory: wasm })
    : made;
  const memory = viewRing(region, SLOTS);
  const origin = memory.ring.origin(options);
  for (const at of [PUSHES, POPS]) startSequence(region.words, at, origin);
  startStore(memory, options);
  return failureLines === undefined
    ? startSelectors(region, FILLED_EVENT)
    : region;
}

/** Whether a queue with these valid options is to lie in a memory of WebAssembly: only there is the CAS most of a call. */
function gainsByWasm(
  options: Partial<QueueOptions<PayloadType>>,
): boolean {
  const { type = "value", producers, consumers, buffer, byteOffset } = options;
  return (producers === "one" || consumers === "one") &&
    PAYLOAD_TYPES.indexOf(type) < BYTES && buffer === undefined && !byteOffset;
}
