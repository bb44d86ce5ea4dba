/** Lets one worker run at a time. The others sleep in `awaitTurn` until it switches to them. */
import { type ControlBlock, RUNNING_WORKER } from "./control_block.ts";
import { native } from "./natives.ts";

export function switchTo(control: ControlBlock, worker: number): void {
  control.header[RUNNING_WORKER] = worker;
  native.store(control.mayRun, worker, 1);
  native.notify(control.mayRun, worker);
}

export function awaitTurn(control: ControlBlock, worker: number): void {
  // A notify may be left over from an earlier turn, which this worker took without sleeping.
  while (native.wait(control.mayRun, worker, 0) !== "not-equal");
  native.store(control.mayRun, worker, 0);
}
