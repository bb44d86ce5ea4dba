/** An AudioWorklet that plays what a Queue holds, and tells an Area what it has played. */
import { AreaWriter, Heap, Queue, TimeoutError } from "@quiesce/quiesce";
import type { Wiring } from "./audio.ts";
import { expect, refusalOf } from "./tour.ts";

declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: unknown): void;

/** All that a worklet may do outside `process`, and what it may not. */
async function useAsyncForms(wiring: Wiring): Promise<string> {
  for (const name of ["TextEncoder", "setTimeout", "performance"]) {
    expect(`the worklet has ${name}`, name in globalThis, false);
  }
  const empty = Queue.create({ capacity: 1, type: "int32" });
  const error = await empty.popAsync({ timeoutMs: 20 }).catch((error) => error);
  expect("a call times out", error instanceof TimeoutError, true);
  const blocking = refusalOf(() => empty.pop({ timeoutMs: 0 }));
  expect(blocking, blocking.includes("use popAsync"), true);
  const text = refusalOf(() => Queue.attach(wiring.text));
  expect(text, text.includes("needs TextEncoder"), true);

  const mutator = Heap.attach(wiring.heap).mutator();
  mutator.pushRoot(mutator.allocBytes(Uint8Array.of(1)));
  mutator.alloc(0, 8);
  expect("live objects", (await mutator.collectAsync()).liveObjects, 1);
  mutator.close();

  let sum = 0;
  for await (const number of Queue.attach(wiring.numbers)) sum += number;
  return `received ${sum}`;
}

class Player extends AudioWorkletProcessor {
  readonly #samples: Queue<"float64">;
  readonly #played: AreaWriter<"float64">;
  readonly #block = new Float64Array(128);

  constructor({ processorOptions: wiring }: { processorOptions: Wiring }) {
    super();
    this.#samples = Queue.attach(wiring.samples);
    this.#played = AreaWriter.attach(wiring.played);
    useAsyncForms(wiring).catch(String)
      .then((verdict) => this.port.postMessage(verdict));
  }

  process(_inputs: unknown, [[output]]: Float32Array[][]): boolean {
    this.#samples.tryPopMany(this.#block);
    output.set(this.#block);
    this.#played.tryWriteMany(this.#block);
    if (this.#samples.done) this.#played.close();
    return !this.#samples.done;
  }
}

registerProcessor("player", Player);
