/** Our Area, through its blocking calls, as a transport of int32 messages. */
import { Area, AreaReader, AreaWriter } from "../../mod.ts";
import { receiveBatches, sendBatches } from "./batches.ts";
import type { Transport } from "./stream.ts";

/** The capacity of our Area and of each rival's ring. */
export const AREA_CAPACITY = 16_384;

type WriterHandle = ReturnType<AreaWriter<"int32">["share"]>;
type ReaderHandle = ReturnType<AreaReader<"int32">["share"]>;
type Handle = WriterHandle | ReaderHandle;

/** `write` and `read`. */
export function areaSingles(capacity = AREA_CAPACITY): Transport<Handle> {
  return {
    name: "quiesce",
    broadcast: true,
    open(senders, receivers) {
      const maxReaders = receivers + 1;
      const { writer, reader } = Area.create({
        capacity,
        maxReaders,
        type: "int32",
      });
      const ends = {
        senders: Array.from({ length: senders }, () => writer.share()),
        receivers: Array.from({ length: receivers }, () => reader.share()),
      };
      writer.close();
      reader.close();
      return ends;
    },
    sender(handle: WriterHandle) {
      const writer = AreaWriter.attach(handle);
      return (first, end) => {
        for (let value = first; value < end; value++) writer.write(value);
      };
    },
    receiver(handle: ReaderHandle) {
      const reader = AreaReader.attach(handle);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum = (sum + reader.read()!) | 0;
        return sum;
      };
    },
  };
}

/** `writeMany` and `readMany`. */
export function areaBatches(): Transport<Handle> {
  return {
    ...areaSingles(),
    sender(handle: WriterHandle) {
      const writer = AreaWriter.attach(handle);
      return sendBatches((batch) => writer.writeMany(batch));
    },
    receiver(handle: ReaderHandle) {
      const reader = AreaReader.attach(handle);
      return receiveBatches((into) => reader.readMany(into));
    },
  };
}
