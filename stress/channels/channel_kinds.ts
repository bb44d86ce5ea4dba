/** Either kind of channel. */
import type { PayloadType, RingOptions } from "../../mod.ts";
import { AreaPeer, type AreaSeat, createAreaChannel } from "./area_channel.ts";
import type { Channel, Peer } from "./client.ts";
import {
  createQueueChannel,
  QueuePeer,
  type QueueSeat,
} from "./queue_channel.ts";

export type Seat<T extends PayloadType> = QueueSeat<T> | AreaSeat<T>;

/** The makers of a queue and of an Area. */
export const CHANNEL_MAKERS: readonly (<T extends PayloadType>(
  options: RingOptions<T>,
  peers: number,
  mostEach: number,
) => Channel<Seat<T>>)[] = [createQueueChannel, createAreaChannel];

/** Takes `seat` for this thread. */
export function join<T extends PayloadType>(seat: Seat<T>): Peer<T> {
  return "queue" in seat ? new QueuePeer(seat) : new AreaPeer(seat);
}

/** Names the kind of channel, for the report of a hang. */
export function describeSeat(seat: Seat<PayloadType>): string {
  return `${"queue" in seat ? "a queue" : "an Area"} of ${seat.type}`;
}
