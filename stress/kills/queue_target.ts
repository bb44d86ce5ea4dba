/** Producers and consumers of one queue, any of which may pause it, or leave and come back. */
import { Queue, type QueueHandle } from "../../mod.ts";
import { checkLedger, createLedger } from "../oracles/ledger.ts";
import { type Ledger, receiving, sending } from "../oracles/ledger.ts";
import { longTextOf } from "../oracles/long_text.ts";
import { EXCLUSIVE, inSection } from "../oracles/mortal_exclusion.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import { mustHold } from "../oracles/violation.ts";
import { type Counter, createCounter } from "../support/counter.ts";
import type { Member, Target, Work } from "./target.ts";
import { callSize, CAPACITIES, chooseSenders, END } from "./text_traffic.ts";
import {
  checkQueueCapacity,
  idsIn,
  sendSome,
  SIZES,
  SLOTS,
  stopSending,
  takeSome,
} from "./text_traffic.ts";

const PAUSE_CHANCE = 0.04;
const REJOIN_CHANCE = 0.02;
const FORCE_CHANCE = 0.9;

interface Input {
  readonly handle: QueueHandle<"string">;
  readonly sends: boolean;
  readonly force: boolean;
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

function join(input: Input, member: Member): Work {
  const { handle, sends, force, ledger, stopped } = input;
  const { self, thread } = member;
  const { random } = self;
  const order = new SenderOrder(member.threads);
  let queue = Queue.attach(handle);
  let hasEnded = false;
  const pop = (): boolean => {
    if (hasEnded) return false;
    const most = callSize(member);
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
  const forcePush = ([id]: number[]): number => {
    const { length } = receiving(ledger, thread, 1, () => {
      const removed = queue.forcePush(longTextOf(id));
      return removed === undefined ? [] : idsIn([removed], order);
    });
    self.count("values removed", length);
    return 1;
  };
  const push = (): boolean =>
    force && random.chance(FORCE_CHANCE)
      ? sending(ledger, thread, 1, forcePush) > 0
      : sendSome(queue, ledger, member);
  return {
    step() {
      if (random.chance(REJOIN_CHANCE)) {
        queue[Symbol.dispose]();
        queue = Queue.attach(handle);
      }
      if (!random.chance(PAUSE_CHANCE)) return sends ? push() : pop();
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

/** If the senders `force`, every victim is one of them, so that the queue is mostly full. */
function targetOf(name: string, force: boolean): Target<Input> {
  return {
    name,
    join,
    open(main, threads) {
      const queue = Queue.create({
        capacity: main.random.pick(CAPACITIES),
        type: "string",
        ...force ? SLOTS : main.random.pick(SIZES),
        maxThreads: threads + 1,
      });
      return {
        prepare(wave) {
          const ledger = createLedger(wave.threads, "popped");
          const shared = {
            handle: queue.handle,
            force,
            ledger,
            stopped: createCounter(),
          };
          return {
            inputs: chooseSenders(wave, main).map((sends, thread) => ({
              ...shared,
              sends: sends || (force && thread >= wave.survivors),
            })),
            check() {
              mustHold(
                queue.tryPop() === END,
                "lost: the last value of a wave",
              );
              main.count("values lost in flight", checkLedger(ledger));
              checkQueueCapacity(queue);
            },
          };
        },
        close: () => queue[Symbol.dispose](),
      };
    },
  };
}

export const queueTarget: Target<Input> = targetOf("queue", false);
export const forcedQueueTarget: Target<Input> = targetOf("forced queue", true);
