/** A heap with sweepers, in which the main thread keeps a queue and an Area and nothing else. */
import { Heap } from "../../mod.ts";
import { park } from "../faults/heap_setup.ts";
import { checkCapacity } from "../oracles/capacity.ts";
import {
  checkLedger,
  createLedger,
  type Ledger,
  receiving,
} from "../oracles/ledger.ts";
import { checkEmpty } from "../oracles/reachability.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import { mustHold } from "../oracles/violation.ts";
import { type HeapInput, idsOfTree, mutate } from "./heap_work.ts";
import type { Target } from "./target.ts";

const BYTES_EACH = 192 * 1024;
const CAPACITY = 16;
const SWEEPERS = 2;

export const heapTarget: Target<HeapInput> = {
  name: "heap",
  join: mutate,
  async open(main, threads) {
    const places = threads + 1;
    const heap = Heap.create({
      maxBytes: places * BYTES_EACH,
      maxThreads: places,
    });
    // A collector that gave up on its sweepers and marked alone would hide their hang.
    const pool = await main.starting(
      heap.startSweepers({ count: SWEEPERS, stallTimeoutMs: 0 }),
    );
    const mutator = heap.mutator();
    const queue = mutator.createQueue({ capacity: CAPACITY });
    const { writer, reader } = mutator.createArea({
      capacity: CAPACITY,
      maxReaders: places,
    });
    reader.suspend();
    const channelsAlone = mutator.collect({ marking: "serial" });

    const checkChannels = (ledger: Ledger): void => {
      const order = new SenderOrder(ledger.sent.length);
      const pop = () => idsOfTree(mutator, queue.tryPop(), order);
      while (receiving(ledger, 0, 1, pop).length > 0);
      main.count("values lost in flight", checkLedger(ledger));
      const filler = mutator.pushRoot(mutator.alloc(0, 0));
      checkCapacity(
        CAPACITY,
        () => queue.tryPush(filler),
        () => queue.tryPop(),
      );
      const from = mutator.attachReader(reader.share());
      checkCapacity(
        CAPACITY,
        () => writer.tryWrite(filler),
        () => from.tryRead(),
      );
      from.close();
      mutator.popRoot();
      mustHold(
        reader.failure !== undefined,
        "vague: a writer was killed, but failure is undefined",
      );
    };

    return {
      prepare(wave) {
        const ledger = createLedger(wave.threads, "popped");
        const inputs = Array.from({ length: wave.threads }, () => ({
          heap: heap.handle,
          queue: queue.handle,
          writer: writer.share(),
          reader: reader.share(),
          ledger,
        }));
        park(mutator);
        return {
          inputs,
          async check() {
            // It drops what is left in the Area, and must keep what is left in the queue.
            await mutator.collectAsync();
            checkChannels(ledger);
            const stats = await mutator.collectAsync({ marking: "parallel" });
            checkEmpty({
              ...stats,
              liveObjects: stats.liveObjects - channelsAlone.liveObjects,
              liveBytes: stats.liveBytes - channelsAlone.liveBytes,
            });
            mustHold(
              stats.sweepers > 1,
              () =>
                `stuck: the sweepers no longer mark: ${pool.errors.join("; ")}`,
            );
          },
        };
      },
      async close() {
        mutator.close();
        await pool.close();
        heap[Symbol.dispose]();
      },
    };
  },
};
