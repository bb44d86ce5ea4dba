/** A program whose only workers are the library's own. */
import { Heap } from "@quiesce/quiesce";

const heap = Heap.create({ maxBytes: 2 ** 20, marking: "parallel" });
const pool = await heap.startSweepers({ count: 2 });
const mutator = heap.mutator();
mutator.pushRoot(mutator.alloc(0, 8));
console.log(`${mutator.collect().sweepers} threads marked`);
mutator.close();
await pool.close();
