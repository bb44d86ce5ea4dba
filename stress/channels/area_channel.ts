/** An Area whose messages must reach every reader whole and in one order, and then be dropped once. */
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
  checkAllHeard,
  createBroadcast,
  dropHook,
  Listener,
} from "../oracles/broadcast.ts";
import { openLetter } from "../oracles/payloads.ts";
import { checkComplete } from "../oracles/exactly_once.ts";
import { type Inlet, inletOf, type Outlet, outletOf } from "./area_as_queue.ts";
import type { Channel, Peer } from "./client.ts";

export interface AreaSeat<T extends PayloadType> {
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
  return { onDrop: (value) => onDrop(openLetter(type, value)) };
}

/** An Area for `peers` threads, which have an end of each kind and send up to `mostEach` messages each. */
export function createAreaChannel<T extends PayloadType>(
  options: RingOptions<T>,
  peers: number,
  mostEach: number,
): Channel<AreaSeat<T>> {
  const { type } = options;
  const broadcast = createBroadcast(peers, mostEach, peers);
  const { writer, reader } = Area.create({
    ...options,
    ...hooksOf(type, broadcast),
    maxReaders: peers + 1,
    maxThreads: peers + 1,
  });
  const seats = Array.from({ length: peers }, (_, index) => (
    { type, index, writer: writer.share(), reader: reader.share(), broadcast }
  ));
  writer.close();
  reader.close();
  return {
    buffer: seats[0].writer.buffer,
    seats,
    check(accounts) {
      const sent = accounts.map(({ sent }) => sent);
      checkAllHeard(broadcast, sent, accounts.map(({ received }) => received));
      checkComplete(broadcast.dropped, sent);
    },
  };
}

export class AreaPeer<T extends PayloadType> implements Peer<T> {
  readonly index: number;
  readonly peers: number;
  readonly writer: AreaWriter<T>;
  readonly reader: AreaReader<T>;
  readonly outlet: Outlet<T>;
  readonly inlet: Inlet<T>;
  readonly #type: T;
  readonly #listener: Listener;

  constructor({ type, index, writer, reader, broadcast }: AreaSeat<T>) {
    this.index = index;
    this.peers = broadcast.heard.senders;
    this.writer = AreaWriter.attach(writer, hooksOf(type, broadcast));
    this.reader = AreaReader.attach(reader, hooksOf(type, broadcast));
    this.outlet = outletOf(this.writer);
    this.inlet = inletOf(this.reader);
    this.#type = type;
    this.#listener = new Listener(broadcast, index);
  }

  expect(count: number): void {
    this.#listener.release(count);
  }

  readonly accept = (value: PayloadValues[T]): void =>
    this.#listener.hear(openLetter(this.#type, value));

  stopSending(): void {
    this.writer.close();
  }

  stopReceiving(): number {
    this.#listener.releaseAll();
    this.reader.close();
    return this.#listener.place;
  }
}
