import { Queue } from "../../mod.ts";
import type { Benchmark } from "../runner/benchmark.ts";
import { type Payload, postMessages } from "../work/post_message.ts";
import { QUEUE_CAPACITY } from "../work/queue_transports.ts";
import { sameEnds, stream, type Transport } from "../work/stream.ts";

const BYTES = 100;
const TEXTS = Array.from({ length: 64 }, (_, text) => {
  const codes = Array.from({ length: BYTES }, (_, i) => 32 + (text + i) % 95);
  return String.fromCharCode(...codes);
});

const STRINGS: Payload<string> = {
  make: (n) => TEXTS[n & 63],
  // Reading a character makes the runtime lay the whole string out.
  read: (text) => text.length * text.charCodeAt(0) + text.charCodeAt(BYTES - 1),
};

function checksum(count: number): number {
  let sum = 0;
  for (let n = 1; n <= count; n++) {
    sum = (sum + STRINGS.read(STRINGS.make(n))) | 0;
  }
  return sum;
}

const ours: Transport<Queue<"string">["handle"]> = {
  name: "quiesce",
  checksum,
  open(...sides) {
    const queue = Queue.create({
      capacity: QUEUE_CAPACITY,
      type: "string",
      maxValueBytes: BYTES,
    });
    return sameEnds(queue.handle, ...sides);
  },
  sender(handle) {
    const queue = Queue.attach(handle);
    return (first, end) => {
      for (let n = first; n < end; n++) queue.push(STRINGS.make(n));
    };
  },
  receiver(handle) {
    const queue = Queue.attach(handle);
    return (count) => {
      let sum = 0;
      for (let i = 0; i < count; i++) {
        sum = (sum + STRINGS.read(queue.pop()!)) | 0;
      }
      return sum;
    };
  },
};

export const queueStrings: Benchmark = {
  name: "queue-strings",
  summary: "One producer and one consumer move strings, beside postMessage",
  cases: () => [{
    name: `ASCII strings of ${BYTES} bytes`,
    work: { capacity: QUEUE_CAPACITY, bytes: BYTES },
    threads: 2,
    subjects: [stream(ours), stream({ ...postMessages(STRINGS), checksum })],
  }],
};
