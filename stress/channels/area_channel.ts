/**
 * An Area whose messages must reach every reader whole and in one order, and then be
 * dropped once.
 */
import {
  Area,
  type AreaHandle,
  type AreaHooks,
  AreaReader,
  AreaWriter,
  type PayloadType,
  type PayloadValues,
  type RingOptions,
} from "../../mod.ts";
import {
  type Broadcast,
  checkAllRead,
  createBroadcast,
  dropHook,
  ReaderOracle,
} from "../oracles/broadcast.ts";
import { checkPayload } from "../oracles/payloads.ts";
import { checkComplete } from "../oracles/exactly_once.ts";
import { type Sink, sinkOf, type Source, sourceOf } from "./area_as_queue.ts";
import type { Channel, Client } from "./client.ts";

/** What one thread needs to attach an {@linkcode AreaClient}. */
export interface AreaInput<T extends PayloadType> {
  readonly type: T;
  readonly index: number;
  readonly writer: AreaHandle<"AreaWriter", T>;
  readonly reader: AreaHandle<"AreaReader", T>;
  readonly broadcast: Broadcast;
}

function hooksOf<T extends PayloadType>(
  type: T,
  broadcast: Broadcast,
): AreaHooks<T> {
  const onDrop = dropHook(broadcast);
  return { onDrop: (value) => onDrop(checkPayload(type, value)) };
}

/**
 * An Area for `clientCount` threads. Each has a writer and a reader, and sends up to
 * `maxPerSender` messages.
 */
export function createAreaChannel<T extends PayloadType>(
  options: RingOptions<T>,
  clientCount: number,
  maxPerSender: number,
): Channel<AreaInput<T>> {
  const { type } = options;
  const broadcast = createBroadcast(clientCount, maxPerSender, clientCount);
  const { writer, reader } = Area.create({
    ...options,
    ...hooksOf(type, broadcast),
    maxReaders: clientCount + 1,
    maxThreads: clientCount + 1,
  });
  const inputs = Array.from({ length: clientCount }, (_, index) => (
    { type, index, writer: writer.share(), reader: reader.share(), broadcast }
  ));
  writer.close();
  reader.close();
  return {
    buffer: inputs[0].writer.buffer,
    inputs,
    check(counts) {
      const sent = counts.map(({ sent }) => sent);
      checkAllRead(broadcast, sent, counts.map(({ received }) => received));
      checkComplete(broadcast.dropped, sent);
    },
  };
}

export class AreaClient<T extends PayloadType> implements Client<T> {
  readonly index: number;
  readonly clientCount: number;
  readonly writer: AreaWriter<T>;
  readonly reader: AreaReader<T>;
  readonly sink: Sink<T>;
  readonly source: Source<T>;
  readonly #type: T;
  readonly #oracle: ReaderOracle;

  constructor({ type, index, writer, reader, broadcast }: AreaInput<T>) {
    this.index = index;
    this.clientCount = broadcast.read.senders;
    this.writer = AreaWriter.attach(writer, hooksOf(type, broadcast));
    this.reader = AreaReader.attach(reader, hooksOf(type, broadcast));
    this.sink = sinkOf(this.writer);
    this.source = sourceOf(this.reader);
    this.#type = type;
    this.#oracle = new ReaderOracle(broadcast, index);
  }

  expect(count: number): void {
    this.#oracle.release(count);
  }

  readonly accept = (value: PayloadValues[T]): void =>
    this.#oracle.see(checkPayload(this.#type, value));

  stopSending(): void {
    this.writer.close();
  }

  stopReceiving(): number {
    this.#oracle.releaseAll();
    this.reader.close();
    return this.#oracle.readCount;
  }
}
