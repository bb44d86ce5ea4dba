/** A `mark` call, with the oracles that it must satisfy. */
import type { PayloadType, Queue } from "../../mod.ts";
import { type DeliveryTable, isRecorded } from "../oracles/exactly_once.ts";
import { whilePaused } from "../oracles/pause_counter.ts";
import { checkPayload } from "../oracles/payloads.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import { mustHold } from "../oracles/violation.ts";
import type { WorkerContext } from "../runner/scenario.ts";
import type { Counter } from "../support/counter.ts";
import { MAX_BATCH } from "./traffic.ts";

/** Checks that `mark` sees whole values, in order and not yet popped, and returns their ids. */
export function markAndCheck<T extends PayloadType>(
  queue: Queue<T>,
  deliveries: DeliveryTable,
  pauseCounter: Counter,
  self: WorkerContext,
): number[] {
  const order = new SenderOrder(deliveries.senders);
  const ids: number[] = [];
  queue.mark((value) => {
    const id = checkPayload(queue.handle.type, value);
    if (ids.push(id) <= MAX_BATCH) whilePaused(pauseCounter, self.jitter);
    mustHold(
      !isRecorded(deliveries, id),
      () => `mark saw ${id}, which was already popped`,
    );
    order.see(id);
  });
  self.count("values marked", ids.length);
  self.count("marks");
  return ids;
}
