/** One thread sends a number, another sends it back, and each trip is timed. */
import type { Subject } from "../runner/benchmark.ts";
import { percentiles, sampleIterations } from "../runner/sampling.ts";
import type { Transport } from "./message_stream.ts";
import { verify } from "./verify.ts";

interface WorkerEnds {
  readonly sends: unknown;
  readonly receives: unknown;
}

/** Enough for ten trips to lie beyond the 99.9th percentile. */
const ENOUGH_TRIPS = 10_000;

/** Measures the latency of `transport`, opening it once for each direction. */
export function roundTrip(
  transport: Transport,
): Subject<WorkerEnds, Float64Array> {
  return {
    ...transport,
    async measure({ timing, startWorkers }) {
      const out = await transport.open(1, 1);
      const back = await transport.open(1, 1);
      const workers = await startWorkers([
        { sends: out.senders[0], receives: back.receivers[0] },
        { sends: back.senders[0], receives: out.receivers[0] },
      ]);
      const iterations = await sampleIterations(timing, workers.runIteration);
      const times = iterations.map(({ outputs }) => outputs[0]);
      const timeLists = times[0].length >= ENOUGH_TRIPS
        ? times
        : [times.flatMap((list) => [...list])];
      return percentiles("latency", [50, 99, 99.9], timeLists);
    },
    async setUpWorker({ sends, receives }, { index }) {
      const send = await transport.sender(sends);
      const receive = await transport.receiver(receives);
      const isFirst = index === 0;
      let serial = 0;
      return async (count) => {
        const timesMs = new Float64Array(isFirst ? count : 0);
        let last = performance.now();
        for (let trip = 0; trip < count; trip++) {
          serial++;
          if (isFirst) send(serial, serial + 1);
          // A blocking transport does not pay for an await.
          const pending = receive(1);
          const value = typeof pending === "number" ? pending : await pending;
          if (isFirst) {
            const now = performance.now();
            timesMs[trip] = now - last;
            last = now;
            verify("the echo", value, serial);
          } else send(value, value + 1);
        }
        return timesMs;
      };
    },
  };
}
