/** Correct programs that await what the explorer does not model. */
import { createReadStream, readFile } from "node:fs";
import * as fs from "node:fs/promises";
import timers from "node:timers";
import { parentPort } from "node:worker_threads";
import { sharedWords } from "../../harness/shared_words.ts";
import { type Case, defineCase } from "../mod.ts";

const HERE = new URL(import.meta.url);

function after(start: () => Promise<unknown>): Case<Int32Array> {
  return defineCase({
    setup: () => sharedWords(1),
    threads: {
      async producer(words) {
        await start();
        Atomics.store(words, 0, 1);
        Atomics.notify(words, 0);
      },
      consumer: (words) => Atomics.wait(words, 0, 0),
    },
  });
}

export const promisedRead = after(() => fs.readFile(HERE));
export const callbackRead = after(() => new Promise((r) => readFile(HERE, r)));
export const streams = after(() =>
  new Promise((r) => createReadStream(HERE).on("close", () => r(0)))
);
export const fetches = after(() => fetch("data:,"));
export const digests = after(() =>
  crypto.subtle.digest("SHA-1", new Uint8Array(1))
);
export const channel = after(() =>
  new Promise((resolve) => new MessageChannel().port1.onmessage = resolve)
);

export const parentMessage = after(() =>
  new Promise((resolve) => parentPort!.once("message", resolve))
);

/** A timer that was started outside the threads is a real one, and stands for any unknown source. */
let onTick: (() => void) | undefined;
timers.setInterval(() => onTick?.(), 1).unref();

/** Calls `then` at the first tick after the consumer has gone to sleep. */
function whenAsleep(words: Int32Array, then: () => void): void {
  onTick = () => {
    if (words[1] === 0) return;
    onTick = undefined;
    then();
  };
}

function wokenBy(producer: (words: Int32Array) => unknown): Case<Int32Array> {
  return defineCase({
    setup: () => sharedWords(2),
    threads: {
      producer,
      consumer: (words) => [words[1] = 1, Atomics.wait(words, 0, 0)],
    },
  });
}

export const unknownSource = wokenBy((words) =>
  new Promise<void>((resolve) => whenAsleep(words, resolve))
);

/** Its thread has returned by the time that the callback comes. */
export const lateCallback = wokenBy((words) =>
  whenAsleep(words, () => Atomics.notify(words, 0))
);

export const lateTimer = wokenBy((words) =>
  whenAsleep(words, () => setTimeout(() => Atomics.notify(words, 0)))
);

/** A module that imports a shared memory as `e.m`, and exports `set`, which does nothing. */
const WASM = new WebAssembly.Module(Uint8Array.fromHex(
  "0061736d01000000010401600000" + "0209010165016d02030101" + "03020100" +
    "07070103736574" + "0000" + "0a040102000b",
));

export const callsWasm = defineCase({
  setup() {
    const m = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
    return new WebAssembly.Instance(WASM, { e: { m } });
  },
  threads: { a: ({ exports }) => (exports.set as () => void)() },
});

let runs = 0;
const writeNext = (words: Int32Array) => words[runs++ % 16] = 1;

/** It races on another word in each run. */
export const movingRace = defineCase({
  setup: () => sharedWords(16),
  threads: { a: writeNext, b: (words) => words.fill(2) },
});

const MODULE_WORDS = sharedWords(1);

export const hidesModuleMemory = defineCase({
  setup: () => () => Atomics.add(MODULE_WORDS, 0, 1),
  threads: { a: (add) => add() },
});
