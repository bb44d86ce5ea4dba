/** Our Area, through its blocking calls, as a transport. */
import type { AreaHandle, PayloadType } from "../../mod.ts";
import { library } from "../runner/library.ts";
import { receiveBatches, sendBatches } from "./batches.ts";
import { INT32, type RingPayload } from "./payloads.ts";
import type { Transport } from "./message_stream.ts";

/** The capacity of our Area and of each peer's ring. */
export const AREA_CAPACITY = 16_384;

type Writer<T extends PayloadType> = AreaHandle<"AreaWriter", T>;
type Reader<T extends PayloadType> = AreaHandle<"AreaReader", T>;

/** `write` and `read`. */
export function areaSingles<T extends PayloadType>(
  { options, make, read, checksum }: RingPayload<T>,
  capacity = AREA_CAPACITY,
): Transport<Writer<T> | Reader<T>> {
  return {
    name: "quiesce",
    broadcast: true,
    checksum,
    open(senders, receivers) {
      const maxReaders = receivers + 1;
      const { writer, reader } = library.Area.create({
        capacity,
        maxReaders,
        ...options,
      });
      const ends = {
        senders: Array.from({ length: senders }, () => writer.share()),
        receivers: Array.from({ length: receivers }, () => reader.share()),
      };
      writer.close();
      reader.close();
      return ends;
    },
    sender(handle: Writer<T>) {
      const writer = library.AreaWriter.attach(handle);
      return (first, end) => {
        for (let n = first; n < end; n++) writer.write(make(n));
      };
    },
    receiver(handle: Reader<T>) {
      const reader = library.AreaReader.attach(handle);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) sum = (sum + read(reader.read()!)) | 0;
        return sum;
      };
    },
  };
}

/** `writeMany` and `readMany`. */
export function areaBatches(): Transport<Writer<"int32"> | Reader<"int32">> {
  return {
    ...areaSingles(INT32),
    sender(handle: Writer<"int32">) {
      const writer = library.AreaWriter.attach(handle);
      return sendBatches((batch) => writer.writeMany(batch));
    },
    receiver(handle: Reader<"int32">) {
      const reader = library.AreaReader.attach(handle);
      return receiveBatches((into) => reader.readMany(into));
    },
  };
}
