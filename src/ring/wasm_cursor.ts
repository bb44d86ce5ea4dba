import type { Encoded, PayloadSlots } from "../payload/slots.ts";
import * as termination from "../runtime/termination.ts";
import type { CompareExchange } from "../runtime/wasm_atomics.ts";
import type { Claimer } from "./claimer.ts";
import type { Sequence } from "./sequence.ts";
import { SingleCursor } from "./single_cursor.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { stopIfTerminated } = termination;

/**
 * A `SingleCursor` whose CAS is that of WebAssembly. V8 makes a call cheap only where it has seen
 * one function, and each ring has its own. So filling has a call apart from that of `move`, for a
 * thread that pops from one queue and pushes to another.
 */
export class WasmCursor extends SingleCursor {
  private readonly exchange: CompareExchange;
  private readonly byteOffset: number;

  constructor(sequence: Sequence, claimer: Claimer, exchange: CompareExchange) {
    super(sequence, claimer);
    this.exchange = exchange;
    this.byteOffset = sequence.words.byteOffset + sequence.finishedAt * 4;
  }

  override fillOne(payloads: PayloadSlots, encoded: Encoded): boolean {
    const start = this.position;
    if (start === this.limit) return false;
    stopIfTerminated();
    payloads.write(this.ring.slotOf(start), encoded);
    const end = this.position = this.ring.advance(start, 1);
    const found = this.exchange(this.byteOffset, start, end);
    return found === start || this.moveSlowly(found, start);
  }

  override move(count: number): boolean {
    const start = this.position;
    const end = this.position = this.ring.advance(start, count);
    const found = this.exchange(this.byteOffset, start, end);
    return found === start || this.moveSlowly(found, start);
  }
}
