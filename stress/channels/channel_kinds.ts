/** Creates a channel of either kind, a queue or an Area, and attaches to it. */
import type { PayloadType, RingOptions } from "../../mod.ts";
import {
  AreaClient,
  type AreaInput,
  createAreaChannel,
} from "./area_channel.ts";
import type { Channel, Client } from "./client.ts";
import {
  createQueueChannel,
  QueueClient,
  type QueueInput,
} from "./queue_channel.ts";

export type ChannelInput<T extends PayloadType> = QueueInput<T> | AreaInput<T>;

/** The functions that create a queue channel and an Area channel. */
export const CHANNEL_FACTORIES: readonly (<T extends PayloadType>(
  options: RingOptions<T>,
  clientCount: number,
  maxPerSender: number,
) => Channel<ChannelInput<T>>)[] = [createQueueChannel, createAreaChannel];

/** Attaches this thread to the channel that `input` describes. */
export function attachClient<T extends PayloadType>(
  input: ChannelInput<T>,
): Client<T> {
  return "queue" in input ? new QueueClient(input) : new AreaClient(input);
}

/** Names the kind of channel, for the report of a hang. */
export function describeChannel(input: ChannelInput<PayloadType>): string {
  return `${"queue" in input ? "a queue" : "an Area"} of ${input.type}`;
}
