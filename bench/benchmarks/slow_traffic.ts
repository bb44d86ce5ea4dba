/** What waiting costs when messages are far apart: a worker sends one each millisecond. */
import type { Benchmark, Subject } from "../runner/benchmark.ts";
import { cpuShare, cpuShareMs } from "../workloads/cpu_share.ts";
import { JOBS } from "../workloads/everyday_values.ts";
import type { Transport } from "../workloads/message_stream.ts";
import { postMessages } from "../workloads/post_message.ts";
import { queueAwaited } from "../workloads/queue_transports.ts";
import { sumTo, verifyChecksum } from "../workloads/verify.ts";

const PER_SECOND = 1000;

function trickle(transport: Transport): Subject<{ sends: unknown }> {
  return {
    ...transport,
    async measure({ timing, startWorkers }) {
      const { senders, receivers } = await transport.open(1, 1);
      const workers = await startWorkers([{ sends: senders[0] }]);
      const receive = await transport.receiver(receivers[0]);
      const count = Math.ceil(1.1 * cpuShareMs(timing) * PER_SECOND / 1e3);
      const [measurement, sum] = await Promise.all([
        cpuShare(timing),
        receive(count),
        workers.runIteration(count),
      ]);
      if (receivers[0] instanceof MessagePort) receivers[0].close();
      verifyChecksum([sum], sumTo(count));
      return [measurement];
    },
    async setUpWorker({ sends }) {
      const send = await transport.sender(sends);
      const never = new Int32Array(new SharedArrayBuffer(4));
      return (count) => {
        const start = performance.now();
        for (let n = 1; n <= count; n++) {
          const dueAt = start + n * 1e3 / PER_SECOND;
          Atomics.wait(never, 0, 0, dueAt - performance.now());
          send(n, n + 1);
        }
      };
    },
  };
}

export const slowTraffic: Benchmark = {
  name: "slow-traffic",
  summary:
    "The CPU that the whole process uses for 1000 awaited jobs a second, beside postMessage",
  cases: () => [{
    name: `${PER_SECOND} jobs a second`,
    work: { perSecond: PER_SECOND },
    threads: 2,
    subjects: [trickle(queueAwaited(JOBS)), trickle(postMessages(JOBS))],
  }],
};
