/** Waits where `Atomics.waitAsync` is missing. It must then end by itself. */
import timers from "node:timers";

const RING = { capacity: 1, type: "int32" } as const;

console.warn = console.log;
Reflect.deleteProperty(Atomics, "waitAsync");
// As on Node, where the stack can overflow after the timer has been cleared.
const { clearTimeout } = timers;
timers.clearTimeout = (timer) => {
  clearTimeout(timer);
  Reflect.apply(() => {}, undefined, new Array(4000));
};
const { Queue, selectAsync } = await import("../../mod.ts");

// Without its `selectBuffer`, a select listens to the queue itself.
const queue = Queue.create(RING);
const { selectBuffer: _, ...handle } = queue.handle;
setTimeout(() => queue.push(1), 20);
console.log(`selected ${(await selectAsync([Queue.attach(handle)]))?.value}`);

/** Runs `action` with about 16 KiB of stack left. */
function nearStackEnd(action: () => void): void {
  try {
    nearStackEnd(action);
  } catch {
    Reflect.apply(() => {}, undefined, new Array(2000));
    action();
  }
}

// A wake-up from there must not leave a poll half ended. The first round compiles the calls.
for (const run of [(action: () => void) => action(), nearStackEnd]) {
  const popped = queue.popAsync();
  await new Promise((resolve) => setTimeout(resolve, 2));
  run(() => void queue.tryPush(1));
  await popped;
}
console.log("every pop has settled");

const buffer = new SharedArrayBuffer(Queue.byteLength(RING));
const placed = Queue.create({ ...RING, buffer });
await placed.popAsync({ timeoutMs: 20 }).catch(({ name }) => console.log(name));
placed[Symbol.dispose]();
// A poll that outlived its call would now see its old epoch, and keep the process alive.
new Uint8Array(buffer).fill(0);
