/** A child that runs many trials, which takes far less time than a process for each. */
import { serveChild } from "../../../src/harness/child.ts";
import { runCommand } from "../../../src/harness/run_command.ts";
import { runTrial, type TrialOrder } from "../trial.ts";

interface Job {
  orders: TrialOrder[];
  faulty: boolean;
}

await runCommand(() =>
  serveChild(
    async ({ orders, faulty }: Job, send: (event: unknown) => void) => {
      if (faulty) await import("./faults.ts");
      const worker = faulty
        ? new URL("./faulty_worker.ts", import.meta.url)
        : undefined;
      for (const order of orders) {
        send(await runTrial(order, worker).catch((error) => error.message));
      }
    },
  )
);
