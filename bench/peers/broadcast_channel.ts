/**
 * The platform's `BroadcastChannel`, heard with `onmessage`.
 *
 * On Deno a receiver that falls more than 256 messages behind loses some, so
 * the sender keeps within that window. Each receiver says how many it has heard
 * in a shared word of its own, once for each stride.
 */
import { receiveEvents } from "../workloads/post_message.ts";
import { sharedWords } from "../workloads/operation_rate.ts";
import type { Transport } from "../workloads/message_stream.ts";

const NAME = "quiesce-bench";
const WINDOW = 256;
const STRIDE = 64;

export const broadcastChannel: Transport<readonly Int32Array[]> = {
  name: "BroadcastChannel",
  rival: true,
  broadcast: true,
  // A sender that waits for the window cannot be its own receiver.
  threads: (asked) => asked.filter((count) => count > 1),
  open(_, receivers) {
    const words = Array.from({ length: receivers }, () => sharedWords(1));
    return { senders: [words], receivers: words.map((word) => [word]) };
  },
  sender(words) {
    const channel = new BroadcastChannel(NAME);
    let sent = 0;
    return (first, end) => {
      for (let value = first; value < end; value++) {
        if (sent % STRIDE === 0) {
          for (const word of words) awaitHeard(word, sent + STRIDE - WINDOW);
        }
        channel.postMessage(value);
        sent++;
      }
    };
  },
  receiver([word]) {
    let heard = 0;
    return receiveEvents(new BroadcastChannel(NAME), (value: number) => {
      if (++heard % STRIDE === 0) {
        Atomics.store(word, 0, heard);
        Atomics.notify(word, 0);
      }
      return value;
    });
  },
};

function awaitHeard(word: Int32Array, wanted: number): void {
  for (let heard; (heard = Atomics.load(word, 0)) < wanted;) {
    Atomics.wait(word, 0, heard);
  }
}
