import "../../harness/no_blocking_fixture.ts";

const { Queue } = await import("../queue.ts");
const { duringPause } = await import("./during_pause.ts");

const queue = Queue.create({ capacity: 1, type: "int32" });
console.log(`removed ${queue.forcePush(1)}, then ${queue.forcePush(2)}`);
await duringPause(queue, (end) => {
  try {
    queue.forcePush(3, { timeoutMs: 1 });
  } catch (error) {
    console.log(error.name);
  }
  end();
  console.log(`removed ${queue.forcePush(4)}`);
});
