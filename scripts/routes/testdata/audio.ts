/// <reference lib="dom" />
/** Sends samples into an AudioWorklet through a Queue, and gets them back through an Area. */
import {
  Area,
  type AreaHandle,
  Heap,
  type HeapHandle,
  Queue,
  type QueueHandle,
} from "@quiesce/quiesce";
import { expect } from "./tour.ts";

/** What the worklet is given. */
export interface Wiring {
  samples: QueueHandle<"float64">;
  played: AreaHandle<"AreaWriter", "float64">;
  numbers: QueueHandle<"int32">;
  text: QueueHandle<"string">;
  heap: HeapHandle;
}

const FRAMES = 32 * 128;
const NUMBERS = 2000;

export async function playThroughWorklet(): Promise<void> {
  const ring = { capacity: FRAMES, type: "float64" } as const;
  const samples = Queue.create(ring);
  const { writer, reader } = Area.create({ ...ring, maxReaders: 1 });
  const numbers = Queue.create({ capacity: 4, type: "int32" });
  const text = Queue.create({ capacity: 1, type: "string", maxValueBytes: 4 });
  const wiring: Wiring = {
    samples: samples.handle,
    played: writer.share(),
    numbers: numbers.handle,
    text: text.handle,
    heap: Heap.create({ maxBytes: 2 ** 20 }).handle,
  };
  writer.close();

  // It needs no sound card and no click, and runs the same kind of worklet.
  const context = new OfflineAudioContext(1, FRAMES, 48_000);
  await context.audioWorklet.addModule("./worklet.js");
  const node = new AudioWorkletNode(context, "player", {
    processorOptions: wiring,
  });
  node.connect(context.destination);
  const verdict = new Promise((resolve) => {
    node.port.onmessage = ({ data }) => resolve(data);
    node.onprocessorerror = ({ message }) => resolve(message);
  });

  const wave = Float32Array.from({ length: FRAMES }, (_, i) => Math.sin(i / 9));
  expect("samples sent", samples.tryPushMany(wave), FRAMES);
  samples.close();
  const send = async () => {
    for (let i = 0; i < NUMBERS; i++) await numbers.pushAsync(1);
    numbers.close();
  };
  void send();
  expect("the worklet's verdict", await verdict, `received ${NUMBERS}`);

  const [played, rendered] = await Promise.all([
    Array.fromAsync(reader),
    context.startRendering(),
  ]);
  expect("the Area has the wave", `${played}` === `${wave}`, true);
  const output = rendered.getChannelData(0);
  expect("the output has the wave", `${output}` === `${wave}`, true);
}
