/** Either kind of channel. */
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

/** The makers of a queue and of an Area. */
export const CHANNEL_FACTORIES: readonly (<T extends PayloadType>(
  options: RingOptions<T>,
  clientCount: number,
  maxPerSender: number,
) => Channel<ChannelInput<T>>)[] = [createQueueChannel, createAreaChannel];

/** Takes `input` for this thread. */
export function attachClient<T extends PayloadType>(
  input: ChannelInput<T>,
): Client<T> {
  return "queue" in input ? new QueueClient(input) : new AreaClient(input);
}

/** Names the kind of channel, for the report of a hang. */
export function describeChannel(input: ChannelInput<PayloadType>): string {
  return `${"queue" in input ? "a queue" : "an Area"} of ${input.type}`;
}
