// This is what a browser's main thread does.
Atomics.wait = () => {
  throw new TypeError("Atomics.wait cannot be called in this context");
};
const { Queue } = await import("../queue.ts");

const queue = Queue.create({ capacity: 1, type: "int32" });
try {
  queue.push(1);
} catch (error) {
  console.log(error.message);
}
const popped = queue.popAsync();
queue.tryPush(7);
console.log(`popped ${await popped}`);
