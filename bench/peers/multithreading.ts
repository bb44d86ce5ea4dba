/** The channel and the locks of the package `multithreading`, through their blocking calls. */
import type { Mutex, Receiver, RwLock, Sender } from "multithreading";
import { QUEUE_CAPACITY } from "../workloads/queue_transports.ts";
import { operationRate } from "../workloads/operation_rate.ts";
import { sharedWords } from "../../src/harness/shared_words.ts";
import type { Transport } from "../workloads/message_stream.ts";
import { fromNpm } from "./npm.ts";

interface Envelopes {
  serialize(value: unknown): [envelope: unknown];
  deserialize<T>(envelope: unknown): T;
}

/** The package, with the two calls by which its `spawn` moves things to its own workers. */
async function load() {
  const library = await import("multithreading");
  const url = new URL(
    "../lib/shared.js",
    import.meta.resolve("multithreading"),
  );
  const { serialize, deserialize }: Envelopes = await import(url.href);
  const pack = (value: unknown) => serialize(value)[0];
  return { library, pack, unpack: deserialize };
}

/**
 * Each number sent takes 8 bytes. When they run out, the sender compacts the
 * buffer while receivers read it, which has corrupted values. No trial gets that far.
 */
const CHANNEL_BYTES = 2 ** 28;

const info = fromNpm("multithreading");

export const channel: Transport = {
  ...info,
  async open(senders, receivers) {
    const { library, pack } = await load();
    const [sender, receiver] = library.channel<number>(QUEUE_CAPACITY, {
      size: CHANNEL_BYTES,
    });
    return {
      senders: Array.from({ length: senders }, () => pack(sender.clone())),
      receivers: Array.from(
        { length: receivers },
        () => pack(receiver.clone()),
      ),
    };
  },
  async sender(end) {
    const sender = (await load()).unpack<Sender<number>>(end);
    return (first, end) => {
      for (let value = first; value < end; value++) sender.blockingSend(value);
    };
  },
  async receiver(end) {
    const receiver = (await load()).unpack<Receiver<number>>(end);
    return (count) => {
      let sum = 0;
      for (let i = 0; i < count; i++) {
        const result = receiver.blockingRecv();
        if (!result.ok) throw result.error;
        sum = (sum + result.value) | 0;
      }
      return sum;
    };
  },
};

interface Guard {
  readonly value: Int32Array;
  dispose(): void;
}

function locking<Lock>(kind: "Mutex" | "RwLock", enter: (lock: Lock) => Guard) {
  return operationRate({
    ...info,
    name: `multithreading ${kind}`,
    unit: "entries",
    async create() {
      const { library, pack } = await load();
      return pack(new library[kind](sharedWords(1, 1)));
    },
    async attach(envelope) {
      const lock = (await load()).unpack<Lock>(envelope);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          const guard = enter(lock);
          sum += guard.value[0];
          guard.dispose();
        }
        return sum;
      };
    },
  });
}

export const mutex = locking<Mutex<Int32Array>>(
  "Mutex",
  (lock) => lock.blockingLock(),
);

export const readLock = locking<RwLock<Int32Array>>(
  "RwLock",
  (lock) => lock.blockingRead(),
);
