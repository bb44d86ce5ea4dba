import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { startWorker } from "./worker.ts";

function firstAnswer(file: string, question: unknown): Promise<unknown> {
  const thread = startWorker(new URL(`./testdata/${file}`, import.meta.url));
  return new Promise((resolve, reject) => {
    thread.onError(reject);
    thread.onMessage((message) => {
      if (message === "ready") thread.post(question);
      else resolve(message);
    });
  }).finally(thread.terminate);
}

test("messages go to a worker and come back", async () => {
  assert.deepEqual(await firstAnswer("echo_worker.ts", { n: 1 }), { n: 1 });
});

test("a worker's exception reaches onError and spares the parent", async () => {
  await assert.rejects(firstAnswer("echo_worker.ts", "throw"), /asked to/);
});

test("a worker that cannot be loaded reaches onError", async () => {
  await assert.rejects(firstAnswer("absent.ts", 0), /absent/);
});
