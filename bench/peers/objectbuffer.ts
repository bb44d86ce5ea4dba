/** `@bnaya/objectbuffer`, which keeps objects in a buffer behind proxies. It is read with no lock. */
import type { Subject } from "../runner/benchmark.ts";
import { BYTES_PER_RECORD, randomReads } from "../workloads/documents.ts";
import { fromNpm } from "./npm.ts";

export const objectBuffer: Subject = {
  ...fromNpm("@bnaya/objectbuffer"),
  measure: randomReads(async (document) => {
    const { createObjectBuffer } = await import("@bnaya/objectbuffer");
    return createObjectBuffer(
      { textDecoder: new TextDecoder(), textEncoder: new TextEncoder() },
      document.customers.length * BYTES_PER_RECORD,
      document,
      { useSharedArrayBuffer: true },
    );
  }),
};
