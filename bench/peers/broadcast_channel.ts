/**
 * The platform's `BroadcastChannel`, whose receivers listen with `onmessage`.
 *
 * On Deno a receiver that falls more than 256 messages behind loses some, so
 * the sender keeps within that window. After every `STRIDE` messages, each
 * receiver stores how many it has received in a shared word of its own.
 */
import { receiveEvents } from "../workloads/post_message.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";
import type { Transport } from "../workloads/message_stream.ts";

const NAME = "quiesce-bench";
const WINDOW = 256;
const STRIDE = 64;

export const broadcastChannel: Transport<readonly Int32Array[]> = {
  name: "BroadcastChannel",
  isPeer: true,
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
          for (const word of words) awaitReceived(word, sent + STRIDE - WINDOW);
        }
        channel.postMessage(value);
        sent++;
      }
    };
  },
  receiver([word]) {
    let received = 0;
    return receiveEvents(new BroadcastChannel(NAME), (value: number) => {
      if (++received % STRIDE === 0) {
        Atomics.store(word, 0, received);
        Atomics.notify(word, 0);
      }
      return value;
    });
  },
};

function awaitReceived(word: Int32Array, wanted: number): void {
  for (let received; (received = Atomics.load(word, 0)) < wanted;) {
    Atomics.wait(word, 0, received);
  }
}
