/** Lets one worker run at a time. The others sleep. */
import { type Board, HOLDER } from "./control_block.ts";
import { native } from "./natives.ts";

export function passBaton(board: Board, worker: number): void {
  board.header[HOLDER] = worker;
  native.store(board.turns, worker, 1);
  native.notify(board.turns, worker);
}

export function awaitBaton(board: Board, worker: number): void {
  // A notify may arrive late, after its turn was taken without sleeping.
  while (native.wait(board.turns, worker, 0) !== "not-equal");
  native.store(board.turns, worker, 0);
}
