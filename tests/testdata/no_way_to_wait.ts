/** As an AudioWorklet of a browser that lacks `Atomics.waitAsync`. */
import { removeWebApis } from "./hosts.ts";

Reflect.deleteProperty(Atomics, "waitAsync");
removeWebApis();
const { Queue } = await import("../../mod.ts");

const queue = Queue.create({ capacity: 1, type: "int32" });
queue.tryPush(1);
await queue.popAsync().catch(({ message }) => console.log(message));
console.log(`still has ${queue.tryPop()}`);
