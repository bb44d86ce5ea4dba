/**
 * `postMessage` as a transport: a `MessageChannel` from each sender straight to
 * its receiver, which listens with `onmessage`.
 */
import type { Payload } from "./payloads.ts";
import type { Receive, Transport } from "./message_stream.ts";

/** Sums the messages that reach `target`. */
export function receiveEvents<Value>(
  target: Pick<MessagePort | BroadcastChannel, "onmessage">,
  read: (value: Value) => number,
): Receive {
  let sum = 0;
  let received = 0;
  let wanted = -1;
  let finish: (sum: number) => void;
  const settle = () => {
    if (received !== wanted) return;
    finish(sum);
    sum = received = 0;
    wanted = -1;
  };
  target.onmessage = (event: MessageEvent) => {
    sum = (sum + read(event.data)) | 0;
    received++;
    settle();
  };
  return (count) =>
    new Promise((resolve) => {
      finish = resolve;
      wanted = count;
      settle();
    });
}

/** Needs as many senders as receivers, so it leaves out odd thread counts above 1. */
export function postMessages<Value>(
  payload: Payload<Value>,
): Transport<MessagePort> {
  return {
    name: "postMessage",
    isPeer: true,
    checksum: payload.checksum,
    threads: (asked) => asked.filter((n) => n === 1 || n % 2 === 0),
    open(pairs) {
      const channels = Array.from(
        { length: pairs },
        () => new MessageChannel(),
      );
      return {
        senders: channels.map((channel) => channel.port1),
        receivers: channels.map((channel) => channel.port2),
      };
    },
    sender: (port) => (first, end) => {
      for (let n = first; n < end; n++) port.postMessage(payload.make(n));
    },
    receiver: (port) => receiveEvents(port, payload.read),
  };
}
