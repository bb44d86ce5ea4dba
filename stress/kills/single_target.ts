/**
 * Queues with one producer and one consumer. Each victim has a side of a queue of its own. Two
 * survivors keep trying both sides of it, so one of them takes over as soon as it can.
 */
import { Queue, type QueueHandle } from "../../mod.ts";
import { takeOnce } from "../channels/call_styles.ts";
import { checkLedger, createLedger } from "../oracles/ledger.ts";
import { type Ledger, receiving } from "../oracles/ledger.ts";
import { isDoomed } from "../oracles/mortal_exclusion.ts";
import { isRefused } from "../oracles/ownership.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import { mustHold } from "../oracles/violation.ts";
import type { Member, Target, Work } from "./target.ts";
import { callSize, CAPACITIES, checkQueueCapacity } from "./text_traffic.ts";
import { chooseSenders, idsIn, sendSome, SIZES } from "./text_traffic.ts";

const MARK_CHANCE = 0.04;
const REJOIN_CHANCE = 0.02;

/** One side of a queue, as one thread uses it. */
interface Side {
  readonly handle: QueueHandle<"string">;
  readonly ledger: Ledger;
  readonly sends: boolean;
  /** The victim that has this side until it dies, if one has. */
  readonly owner?: number;
}

/** Returns a function that makes one call on `side`, and says whether that moved anything. */
function callsOn({ ledger, sends }: Side, member: Member) {
  const order = new SenderOrder(member.threads);
  return (queue: Queue<"string">, waits: boolean): boolean => {
    if (sends) return sendSome(queue, ledger, member, waits);
    const most = callSize(member);
    const take = () => idsIn(takeOnce(queue, "string", most, waits), order);
    const { length } = receiving(ledger, member.thread, most, take);
    member.self.count("values", length);
    return length > 0;
  };
}

function own(side: Side, member: Member): Work {
  const { random } = member.self;
  const call = callsOn(side, member);
  let queue = Queue.attach(side.handle);
  call(queue, false);
  return {
    step() {
      if (random.chance(MARK_CHANCE)) {
        const order = new SenderOrder(member.threads);
        queue.mark((text) => void idsIn([text], order));
        return true;
      }
      if (!random.chance(REJOIN_CHANCE)) return call(queue, random.chance(0.7));
      // The thread keeps the side, since another of its attachments has used it.
      const next = Queue.attach(side.handle);
      const hasMoved = call(next, false);
      queue[Symbol.dispose]();
      queue = next;
      return hasMoved;
    },
    finish() {},
  };
}

/** A survivor never waits, since it has several queues to serve. */
function serve(sides: readonly Side[], member: Member): Work {
  const served = sides.map((side) => {
    const { owner, ledger } = side;
    const queue = Queue.attach(side.handle);
    const call = callsOn(side, member);
    /** Says whether this thread has the side. */
    const tryCall = (): boolean => {
      if (isRefused(() => call(queue, false))) {
        // The call has thrown, so the ledger still has it as in flight.
        Atomics.store(ledger.taking, member.thread, 0);
        return false;
      }
      mustHold(
        owner === undefined || isDoomed(member.exclusion, owner),
        `overlap: used the side that the living thread ${owner} has`,
      );
      return true;
    };
    return { queue, tryCall };
  });
  return {
    step: () => member.self.random.pick(served).tryCall(),
    finish() {
      for (const { queue, tryCall } of served) {
        mustHold(tryCall(), "stuck: a dead thread still has its side");
        queue[Symbol.dispose]();
      }
    },
  };
}

/** It uses an attachment of its own, so as to leave both sides free again. */
function drainAndCheck(handle: QueueHandle<"string">, ledger: Ledger): number {
  const queue = Queue.attach(handle);
  const order = new SenderOrder(ledger.sent.length);
  const pop = () => idsIn(takeOnce(queue, "string", 1, false), order);
  while (receiving(ledger, 0, 1, pop).length > 0);
  const lost = checkLedger(ledger);
  checkQueueCapacity(queue);
  queue[Symbol.dispose]();
  return lost;
}

export const singleTarget: Target<readonly Side[]> = {
  name: "1×1 queue",
  join: (sides, member) =>
    member.isVictim ? own(sides[0], member) : serve(sides, member),
  open(main, threads) {
    const queues = Array.from({ length: threads }, () =>
      Queue.create({
        capacity: main.random.pick(CAPACITIES),
        type: "string",
        ...main.random.pick(SIZES),
        producers: "one",
        consumers: "one",
        // The main thread, two survivors and a victim.
        maxThreads: 4,
      }));
    return {
      prepare(wave) {
        const { survivors } = wave;
        const pairs = survivors / 2;
        const senders = chooseSenders(wave, main);
        const inputs = senders.map((): Side[] => []);
        const used = queues.slice(0, Math.max(pairs, wave.threads - survivors));
        const checks = used.map(({ handle }, i) => {
          const ledger = createLedger(wave.threads, "popped");
          const victim = survivors + i;
          const sender = 2 * (i % pairs);
          for (const thread of [sender, sender + 1, victim]) {
            const sends = senders[thread];
            const owner = senders[victim] === sends ? victim : undefined;
            inputs[thread]?.push({ handle, ledger, sends, owner });
          }
          return () =>
            main.count("values lost in flight", drainAndCheck(handle, ledger));
        });
        return { inputs, check: () => checks.forEach((check) => check()) };
      },
      close: () => queues.forEach((queue) => queue[Symbol.dispose]()),
    };
  },
};
