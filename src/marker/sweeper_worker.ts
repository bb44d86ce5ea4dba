/**
 * The script of a sweeper thread. A program whose bundler moves files starts it
 * itself, through the `createWorker` option of `Heap.startSweepers`.
 *
 * @module
 */
import { parentPort } from "../runtime/worker.ts";
import { Board } from "./inboxes.ts";
import { plantFault } from "./fault.ts";
import type { Job, Report } from "./messages.ts";
import { Sweeper } from "./sweeper.ts";

const parent = parentPort();
const report = (report: Report) => parent.post(report);

parent.onMessage((message) => {
  const { boardWords, model, index, fault } = message as Job;
  const board = new Board(boardWords);
  const sweeper = new Sweeper(board, model, index, fault && plantFault(fault));
  board.join(index);
  report({ kind: "joined" });
  try {
    sweeper.serve();
    report({ kind: "left" });
  } catch (error) {
    report({ kind: "left", error: String(error) });
  }
});
report({ kind: "ready" });
