/** A program whose only workers are the library's own. */
import { Heap } from "@quiesce/quiesce";
import { expect } from "./tour.ts";

const heap = Heap.create({ maxBytes: 2 ** 20, marking: "parallel" });
const pool = await heap.startSweepers({ count: 2 });
const mutator = heap.mutator();
mutator.pushRoot(mutator.alloc(0, 8));
expect("threads that marked", mutator.collect().sweepers, 2);
mutator.close();
await pool.close();
