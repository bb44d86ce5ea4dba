/** Gives an Area's ends the method names of a queue, so that one scenario can drive either. */
import type { AreaReader, AreaWriter, PayloadType, Queue } from "../../mod.ts";

/** The sending methods of a queue. */
export type Sink<T extends PayloadType> = Pick<
  Queue<T>,
  | "tryPush"
  | "push"
  | "pushAsync"
  | "tryPushMany"
  | "pushMany"
  | "pushManyAsync"
  | "writable"
>;

/** The receiving methods of a queue. */
export type Source<T extends PayloadType> = Pick<
  Queue<T>,
  | "tryPop"
  | "pop"
  | "popAsync"
  | "tryPopMany"
  | "popMany"
  | "popManyAsync"
  | "readable"
  | "done"
  | typeof Symbol.asyncIterator
>;

export function sinkOf<T extends PayloadType>(
  writer: AreaWriter<T>,
): Sink<T> {
  return {
    tryPush: writer.tryWrite.bind(writer),
    push: writer.write.bind(writer),
    pushAsync: writer.writeAsync.bind(writer),
    tryPushMany: writer.tryWriteMany.bind(writer),
    pushMany: writer.writeMany.bind(writer),
    pushManyAsync: writer.writeManyAsync.bind(writer),
    writable: writer.writable.bind(writer),
  };
}

export function sourceOf<T extends PayloadType>(
  reader: AreaReader<T>,
): Source<T> {
  return {
    tryPop: reader.tryRead.bind(reader),
    pop: reader.read.bind(reader),
    popAsync: reader.readAsync.bind(reader),
    tryPopMany: reader.tryReadMany.bind(reader),
    popMany: reader.readMany.bind(reader),
    popManyAsync: reader.readManyAsync.bind(reader),
    readable: reader.readable.bind(reader),
    [Symbol.asyncIterator]: reader[Symbol.asyncIterator].bind(reader),
    get done() {
      return reader.done;
    },
  };
}
