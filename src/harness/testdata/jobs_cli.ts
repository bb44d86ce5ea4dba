/** A command line whose child does what its input says. */
import process from "node:process";
import { isChild, runChild, serveChild } from "../child.ts";
import { WorkerGroup } from "../worker_group.ts";
import { runCommand } from "../run_command.ts";
import { print } from "../terminal.ts";
import type { roles } from "./roles.ts";

async function spinAWorker(): Promise<void> {
  const entry = new URL("./roles_worker.ts", import.meta.url);
  const group = await WorkerGroup.start<typeof roles>(entry, 1);
  group.launch([{ role: "spin", input: undefined }]);
}

async function job(
  input: string,
  send: (pid: number) => void,
  waitForParent: () => Promise<void>,
) {
  if (input === "throw") throw new Error("planted");
  if (input === "crash") process.exit(7);
  if (input === "wait") {
    for (let turn = 0; turn < 2; turn++) {
      await waitForParent();
      send(turn);
    }
    await new Promise(() => {});
  }
  await spinAWorker();
  send(process.pid);
  if (input === "hang") await new Promise(() => {});
  console.log("stray");
  return input.repeat(100_000);
}

await runCommand(async ([, ...args]) => {
  if (isChild(args)) return serveChild(job);
  await runChild("job", "hang", {
    deadlineMs: 60_000,
    entry: new URL(import.meta.url),
    onEvent: (pid: number) => print(`${process.pid} ${pid}`),
  });
  return 0;
});
