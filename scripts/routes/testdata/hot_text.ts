/** Sends long texts until the runtime has optimised its text coders, which old ones get wrong. */
import { Queue } from "@quiesce/quiesce";
import { expect } from "./tour.ts";

const TEXTS = ["a", "é", "\x80", "漢", "😀"].flatMap((first) =>
  [100, 5000].map((length) => first + "a".repeat(length))
);

for (const type of ["value", "string", "json"] as const) {
  const queue = Queue.create({ capacity: 1, type });
  for (let i = 0; i < 5000; i++) {
    const text = TEXTS[i % TEXTS.length];
    queue.push(text);
    expect(`text ${i} as "${type}" is unchanged`, queue.pop() === text, true);
  }
}
console.log("Every text came back.");
