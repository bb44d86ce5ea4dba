/** A child that runs many trials, which takes far less time than a process for each. */
import { serveChild } from "../../../src/harness/child.ts";
import { runCommand } from "../../../src/harness/run_command.ts";
import { runTrial, type TrialSpec } from "../trial.ts";

interface Job {
  specs: TrialSpec[];
  faulty: boolean;
}

await runCommand(() =>
  serveChild(
    async ({ specs, faulty }: Job, send: (event: unknown) => void) => {
      if (faulty) await import("./faults.ts");
      const worker = faulty
        ? new URL("./faulty_worker.ts", import.meta.url)
        : undefined;
      for (const spec of specs) {
        send(
          await runTrial(spec, () => Promise.resolve(), worker).catch((error) =>
            error.message
          ),
        );
      }
    },
  )
);
