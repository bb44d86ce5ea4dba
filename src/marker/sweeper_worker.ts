/**
 * The script of a sweeper thread. A program whose bundler moves files starts it
 * itself, through the `createWorker` option of `Heap.startSweepers`.
 *
 * @module
 */
import { parentPort } from "../runtime/worker.ts";
import { PoolState } from "./pool_state.ts";
import { plantFault } from "./fault.ts";
import type { StartMessage, SweeperMessage } from "./messages.ts";
import { Sweeper } from "./sweeper.ts";
import { warmUp } from "./warm_up.ts";

const parent = parentPort();
const report = (report: SweeperMessage) => parent.post(report);

parent.onMessage((message) => {
  const { poolWords, model, index, fault } = message as StartMessage;
  const poolState = new PoolState(poolWords);
  const sweeper = new Sweeper(
    poolState,
    model,
    index,
    fault && plantFault(fault),
  );
  for (const _ of warmUp(model));
  poolState.join(index);
  report({ kind: "joined" });
  try {
    sweeper.serve();
    report({ kind: "left" });
  } catch (error) {
    report({ kind: "left", error: String(error) });
  }
});
report({ kind: "ready" });
