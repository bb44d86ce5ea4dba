/** Producers and consumers of one queue, any of which may pause it, or leave and come back. */
import { Queue, type QueueHandle } from "../../mod.ts";
import { checkCapacity } from "../oracles/capacity.ts";
import { checkLedger, createLedger } from "../oracles/ledger.ts";
import { type Ledger, receiving } from "../oracles/ledger.ts";
import { EXCLUSIVE, inSection } from "../oracles/mortal_exclusion.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import { mustHold } from "../oracles/violation.ts";
import { type Counter, createCounter } from "../support/counter.ts";
import type { Member, Target, Work } from "./target.ts";
import { CAPACITIES, chooseSenders, END, MAX_BATCH } from "./text_traffic.ts";
import {
  idsIn,
  sendSome,
  SIZES,
  stopSending,
  takeSome,
} from "./text_traffic.ts";

const PAUSE_CHANCE = 0.04;
const REJOIN_CHANCE = 0.02;

interface Input {
  readonly handle: QueueHandle<"string">;
  readonly sends: boolean;
  readonly ledger: Ledger;
  readonly stopped: Counter;
}

function pause(queue: Queue<"string">, member: Member): void {
  const { self, thread, threads, exclusion } = member;
  if (self.random.chance(0.5)) {
    const order = new SenderOrder(threads);
    return queue.mark((text) => void idsIn([text], order));
  }
  queue.acquireAsGc(() =>
    inSection(exclusion, thread, EXCLUSIVE, () => {
      const { size } = queue;
      self.jitter();
      mustHold(queue.size === size, "overlap: a value moved during a pause");
    })
  );
}

function join({ handle, sends, ledger, stopped }: Input, member: Member): Work {
  const { self, thread } = member;
  const { random } = self;
  const order = new SenderOrder(member.threads);
  let queue = Queue.attach(handle);
  let hasEnded = false;
  const pop = (): boolean => {
    if (hasEnded) return false;
    const most = random.chance(0.5) ? 1 : random.between(2, MAX_BATCH);
    const { length } = receiving(ledger, thread, most, () => {
      const texts = takeSome(queue, most, member);
      hasEnded = texts.includes(END);
      return idsIn(texts, order);
    });
    // It is passed on to the next consumer, and last to the main thread.
    if (hasEnded) queue.push(END);
    self.count("values", length);
    return length > 0;
  };
  return {
    step() {
      if (random.chance(REJOIN_CHANCE)) {
        queue[Symbol.dispose]();
        queue = Queue.attach(handle);
      }
      if (!random.chance(PAUSE_CHANCE)) {
        return sends ? sendSome(queue, ledger, member) : pop();
      }
      pause(queue, member);
      return true;
    },
    finish() {
      if (sends) stopSending(queue, stopped, member);
      else while (!hasEnded) pop();
      queue[Symbol.dispose]();
    },
  };
}

export const queueTarget: Target<Input> = {
  name: "queue",
  join,
  open(main, threads) {
    const queue = Queue.create({
      capacity: main.random.pick(CAPACITIES),
      type: "string",
      ...main.random.pick(SIZES),
      maxThreads: threads + 1,
    });
    return {
      prepare(wave) {
        const ledger = createLedger(wave.threads, "popped");
        const shared = {
          handle: queue.handle,
          ledger,
          stopped: createCounter(),
        };
        return {
          inputs: chooseSenders(wave, main).map((sends) => ({
            ...shared,
            sends,
          })),
          check() {
            mustHold(queue.tryPop() === END, "lost: the last value of a wave");
            main.count("values lost in flight", checkLedger(ledger));
            checkCapacity(
              queue.capacity,
              () => queue.tryPush(END),
              () => queue.tryPop(),
            );
          },
        };
      },
      close: () => queue[Symbol.dispose](),
    };
  },
};
