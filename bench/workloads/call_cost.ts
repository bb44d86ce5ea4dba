/** The time of one call on one thread, measured by mitata. */
import type { Case } from "../runner/benchmark.ts";
import { verify } from "./verify.ts";

/** One measurement takes about as long as this many samples of another benchmark. */
const SAMPLES_PER_MEASUREMENT = 3;

/** Makes the call once, and says whether it gave the right answer. */
export type Call = () => boolean;

/** A case whose only subject, `subject`, repeats the call that `setUp` returns. */
export function cost(name: string, subject: string, setUp: () => Call): Case {
  return {
    name,
    work: {},
    threads: 1,
    subjects: [{
      name: subject,
      async measure({ timing }) {
        const { measure } = await import("mitata");
        const call = setUp();
        let wrong = 0;
        const repeated = () => {
          if (!call()) wrong++;
        };
        const medianNs = async (forMs: number) => {
          // Where it finds no gc(), mitata would allocate 1 GiB to force one.
          const options = { min_cpu_time: forMs * 1e6, gc: false };
          return (await measure(repeated, options)).p50;
        };
        // Each measurement compiles a loop of its own, and its median leaves out
        // that loop's warm-up, so one long measurement is better than several short ones.
        await medianNs(timing.warmUpMs / 4);
        const samples: number[] = [];
        while (samples.length < timing.samples / SAMPLES_PER_MEASUREMENT) {
          await timing.nextTurn();
          samples.push(await medianNs(timing.sampleMs * 2));
        }
        verify("the number of wrong answers", wrong, 0);
        return [{
          metric: { name: "cost", unit: "ns", better: "lower" },
          samples,
        }];
      },
    }],
  };
}
