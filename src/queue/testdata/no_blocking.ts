import "../../harness/no_blocking_fixture.ts";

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
