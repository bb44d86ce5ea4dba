/** The command line, on a machine whose cores spend all their time in the state `CPU_STATE`. */
import os from "node:os";
import process from "node:process";
import { CLI_ENTRY } from "../../child.ts";

const cpus = os.cpus();
os.cpus = () => {
  const times = { user: 0, nice: 0, sys: 0, irq: 0, idle: 0 };
  times[process.env.CPU_STATE] = 10 * performance.now();
  return cpus.map((cpu) => ({ ...cpu, times }));
};
await import(CLI_ENTRY.href);
