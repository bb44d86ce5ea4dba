import { Queue } from "../queue.ts";

const queue = Queue.create({ capacity: 1, type: "int32" });
const { waitAsync } = Atomics;
let waits = 0;
Atomics.waitAsync = (...args) => (waits++, waitAsync(...args));

// Neither timer keeps the process alive, and there is no top-level await.
setTimeout(() => queue.push(7), 100).unref();
queue.popAsync().then((value) => {
  console.log(`popped ${value} after ${waits} wait`);
  const abort = new AbortController();
  setTimeout(() => abort.abort(), 20).unref();
  return queue.popAsync({ signal: abort.signal, timeoutMs: 1e9 });
}).catch(() => console.log("aborted"));
