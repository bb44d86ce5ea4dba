/** Waits for a value that a timer sends, under a clock that stands still from before the import. */
performance.now = () => 0;
const { Queue } = await import("../../mod.ts");

const queue = Queue.create({ capacity: 1 });
setTimeout(() => queue.push("sent"), 1);
console.log(await queue.popAsync());
