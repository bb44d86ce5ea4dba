/** Waits where `Atomics.waitAsync` is missing. It must then end by itself. */
const RING = { capacity: 1, type: "int32" } as const;

console.warn = console.log;
Reflect.deleteProperty(Atomics, "waitAsync");
const { Queue, selectAsync } = await import("../../mod.ts");

// Without its `selectBuffer`, a select listens to the queue itself.
const queue = Queue.create(RING);
const { selectBuffer: _, ...handle } = queue.handle;
setTimeout(() => queue.push(1), 20);
console.log(`selected ${(await selectAsync([Queue.attach(handle)]))?.value}`);

const buffer = new SharedArrayBuffer(Queue.byteLength(RING));
const placed = Queue.create({ ...RING, buffer });
await placed.popAsync({ timeoutMs: 20 }).catch(({ name }) => console.log(name));
placed[Symbol.dispose]();
// A poll that outlived its call would now see its old epoch, and keep the process alive.
new Uint8Array(buffer).fill(0);
