/** Scripts that several cases of the Area have in common. */
import assert from "node:assert/strict";
import { ClosedError } from "../../../mod.ts";
import type { RecordedReader, RecordedWriter } from "./recorded_area_ends.ts";

export function readAllAndClose(reader: RecordedReader): void {
  while (reader.read() !== undefined);
  reader.close();
}

/** For a full Area whose readers never read: only their leaving could make room. */
export function writeInVain(writer: RecordedWriter): void {
  assert.throws(() => writer.write(2), ClosedError);
}
