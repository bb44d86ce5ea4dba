// This is what a browser's main thread does.
Atomics.wait = () => {
  throw new TypeError("Atomics.wait cannot be called in this context");
};
const { GcLock, Queue } = await import("../../../mod.ts");

const queue = Queue.create({ capacity: 1, type: "int32" });
for (const call of [() => queue.push(1), () => GcLock.create().lockThread()]) {
  try {
    call();
  } catch (error) {
    console.log(error.message);
  }
}
const popped = queue.popAsync();
queue.tryPush(7);
console.log(`popped ${await popped}`);
