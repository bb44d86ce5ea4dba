import { RepairedSequence } from "../ring/repair.ts";
import { FLAGS, POSITION, precedes } from "../ring/ring.ts";

/** The sequence of a side with one thread, whose `claimed` may lag. Other threads do not see that. */
export class SingleSequence extends RepairedSequence {
  override get claimWord(): number {
    const word = super.claimWord;
    const flags = word & FLAGS;
    // Whoever has raised the flag may not have stopped the cursor yet.
    const finished = flags === 0 ? this.finished : this.requireClaims();
    return precedes(word & POSITION, finished) ? finished | flags : word;
  }

  override raise(flag: number): void {
    super.raise(flag);
    this.requireClaims();
  }
}
