import { Gate } from "../gate.ts";
import { GcGuard } from "../guard.ts";
import { GcLock } from "../lock.ts";
import { Region } from "../../memory/region.ts";
import { TAKEN } from "../../memory/thread_table.ts";
import { collectUntil } from "../../harness/collect_fixture.ts";
import { serveRoles } from "../../harness/roles.ts";
import {
  blockUntilRaised,
  raise,
  TEST_TIMEOUT,
} from "../../harness/threads_fixture.ts";

const attach = (handle) =>
  (handle.kind === "GcLock" ? GcLock : GcGuard).attach(handle);
const idOfNew = (handle) => attach(handle).id;

serveRoles({
  /** Returns the id of an attachment that has been collected, and never disposed. */
  async drop({ handle }) {
    const id = idOfNew(handle);
    const { threads } = new Gate(Region.attach(handle.kind, handle));
    await collectUntil(() => threads.find(id)?.status !== TAKEN);
    return id;
  },

  attachAndDispose({ handle }) {
    const gate = attach(handle);
    gate[Symbol.dispose]();
    return gate.id;
  },

  attach: ({ handle }) => idOfNew(handle),

  /** Stays in the callback of `method` until told to leave. */
  stay({ handle, method, inside, leave, fails }) {
    return attach(handle)[method](() => {
      raise(inside);
      blockUntilRaised(leave);
      if (fails) throw new Error("planted");
    }, TEST_TIMEOUT);
  },

  /** Calls `method` and never undoes it, as a thread that dies would. */
  abandon({ handle, method }) {
    const lock = GcLock.attach(handle);
    lock[method](TEST_TIMEOUT);
    return lock.id;
  },

  /** Counts an entry in `runs`, from inside the callback of `method`. */
  count({ handle, method, runs }) {
    return attach(handle)[method](() => Atomics.add(runs, 0, 1), TEST_TIMEOUT);
  },

  /** Holds the thread lock while it asks for a collection, and notes one that it runs in `runs`. */
  collectAsHolder({ handle, runs }, self) {
    const lock = GcLock.attach(handle);
    return lock.withThreadLock(() => {
      self.barrier();
      return lock.collect(() => void Atomics.add(runs, 0, 1), TEST_TIMEOUT);
    }, TEST_TIMEOUT);
  },

  /** Enters again and again; `inside` counts 1 for a consumer and 1000 for a collector. */
  async contend({ handle, method, inside, rounds }) {
    const gate = attach(handle);
    const weight = /Gc|collect/.test(method) ? 1000 : 1;
    let overlaps = 0;
    const visit = () => {
      const others = Atomics.add(inside, 0, weight);
      if (weight === 1 ? others >= 1000 : others > 0) overlaps++;
      for (let i = 0; i < 50; i++) Atomics.load(inside, 0);
      Atomics.sub(inside, 0, weight);
    };
    for (let i = 0; i < rounds; i++) await gate[method](visit, TEST_TIMEOUT);
    return overlaps;
  },
});
