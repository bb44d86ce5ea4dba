/**
 * Selects over two busy queues, and over a queue and an Area that stay empty until the wave ends.
 * Every other victim sleeps on those two alone. The survivors must still be woken by all four.
 */
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import { Queue, type QueueHandle, select } from "../../mod.ts";
import { checkLedger, createLedger } from "../oracles/ledger.ts";
import { type Ledger, receiving } from "../oracles/ledger.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import { mustHold, Violation } from "../oracles/violation.ts";
import { type Counter, createCounter } from "../support/counter.ts";
import { increment, sleep } from "../support/counter.ts";
import type { Member, Target, Work } from "./target.ts";
import { CAPACITIES, checkQueueCapacity, END, idsIn } from "./text_traffic.ts";
import { sendSome, SIZES, SLOTS } from "./text_traffic.ts";

const BUSY_QUEUES = 2;
/** Long enough for the selects to fall asleep. */
const GAP_MS = 0.2;

interface Input {
  /** The busy ones come first. */
  readonly queues: readonly QueueHandle<"string">[];
  readonly end:
    | AreaHandle<"AreaWriter", "string">
    | AreaHandle<"AreaReader", "string">;
  readonly ledger: Ledger;
  readonly stopped: Counter;
}

function send(
  queues: Queue<"string">[],
  writer: AreaWriter<"string">,
  { ledger, stopped }: Input,
  member: Member,
): Work {
  const { random } = member.self;
  return {
    step() {
      sleep(GAP_MS);
      return sendSome(queues[random.below(BUSY_QUEUES)], ledger, member);
    },
    finish() {
      if (increment(stopped) === member.survivors / 2) {
        for (const queue of queues) {
          queue.push(END);
          sleep(GAP_MS);
        }
        writer.write(END);
      }
      for (const end of [...queues, writer]) end[Symbol.dispose]();
    },
  };
}

function take(
  sources: (Queue<"string"> | AreaReader<"string">)[],
  { ledger }: Input,
  { self, thread, threads, isVictim }: Member,
): Work {
  const open = [...sources];
  const orders = sources.map(() => new SenderOrder(threads));
  const selectOne = (): number[] => {
    const { index, value } = select(open)!;
    if (value !== END) return idsIn([value], orders[index]);
    const [source] = open.splice(index, 1);
    orders.splice(index, 1);
    // It is passed on to the next survivor, and last to the main thread.
    if (source instanceof Queue) source.push(END);
    return [];
  };
  const step = (): boolean => {
    if (isVictim && thread % 2 === 0) {
      select(sources.slice(BUSY_QUEUES));
      throw new Violation("invented: a select over empty sources returned");
    }
    if (open.length === 0) return false;
    const { length } = receiving(ledger, thread, 1, selectOne);
    self.count("values", length);
    return length > 0;
  };
  return {
    step,
    finish() {
      while (open.length > 0) step();
      for (const source of sources) source[Symbol.dispose]();
    },
  };
}

export const selectTarget: Target<Input> = {
  name: "select",
  join(input, member) {
    const { end } = input;
    const queues = input.queues.map((handle) => Queue.attach(handle));
    return end.kind === "AreaWriter"
      ? send(queues, AreaWriter.attach(end), input, member)
      : take([...queues, AreaReader.attach(end)], input, member);
  },
  open(main, threads) {
    const queues = Array.from({ length: BUSY_QUEUES + 1 }, () =>
      Queue.create({
        capacity: main.random.pick(CAPACITIES),
        type: "string",
        ...main.random.pick(SIZES),
        maxThreads: threads + 1,
      }));
    const { writer, reader } = Area.create({
      capacity: 1,
      type: "string",
      ...SLOTS,
      maxReaders: threads + 1,
      maxThreads: threads + 1,
    });
    reader.suspend();
    return {
      prepare({ survivors, threads }) {
        const shared = {
          queues: queues.map(({ handle }) => handle),
          ledger: createLedger(threads, "selected"),
          stopped: createCounter(),
        };
        return {
          inputs: Array.from({ length: threads }, (_, thread) => ({
            ...shared,
            end: (thread < survivors && thread % 2 === 0 ? writer : reader)
              .share(),
          })),
          check() {
            for (const queue of queues) {
              mustHold(
                queue.tryPop() === END,
                "lost: the last value of a wave",
              );
              checkQueueCapacity(queue);
            }
            main.count("values lost in flight", checkLedger(shared.ledger));
            mustHold(
              writer.cleanup() === 1,
              "stuck: a dead reader holds the Area",
            );
          },
        };
      },
      close() {
        for (const end of [...queues, writer, reader]) end[Symbol.dispose]();
      },
    };
  },
};
