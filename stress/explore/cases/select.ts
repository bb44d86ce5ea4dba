/** Selects. None has a timeout unless that is its subject, so a lost wake-up shows as a deadlock. */
import assert from "node:assert/strict";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { afterExit, ONE_PREEMPTION } from "../helpers/kills.ts";
import { recoverAtOnce, VICTIM } from "../helpers/kills.ts";
import { AT_RISK, selectCase, type Sources } from "../helpers/select_case.ts";
import { letOthersRun, mayTimeOut } from "../helpers/timeouts.ts";
import { mayTimeOutAsync, SHORT_TIMEOUT } from "../helpers/timeouts.ts";

function selectOnce(s: Sources): void {
  assert(s.select(["a", "b"]), "a select ended with a source open");
}

async function selectOnceAsync(s: Sources): Promise<void> {
  assert(await s.selectAsync(["a", "b"]), "a select ended with a source open");
}

/** Leaves one value in `b`, perhaps after it has woken a select for nothing. */
function wakeInVainFirst(s: Sources): void {
  if (!s.pushAndSteal("b", 1)) return;
  letOthersRun();
  s.push("b", 2);
}

export const SELECT_CASES: readonly CatalogEntry[] = [
  entry(
    "select-two-queues",
    "A select is woken by either of its queues",
    selectCase({}, {
      selector: (s) => [selectOnce(s), selectOnce(s)],
      producer: (s) => [s.push("b", 1), s.push("a", 2)],
    }),
  ),
  entry(
    "select-stolen",
    "A select whose value another thread takes is woken again",
    selectCase({}, { selector: selectOnce, producer: wakeInVainFirst }),
  ),
  entry(
    "select-beside-pop",
    "A select that leaves by another queue has swallowed no wake-up of a pop",
    selectCase({}, {
      selector: (s) => s.select(["a", "b"]) === "a" && s.push("a", 3),
      consumer: (s) => s.pop("a"),
      producer: (s) => [s.push("a", 1), s.push("b", 2)],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "select-two-selectors",
    "Two selects join and leave one queue, and each is woken",
    selectCase({}, {
      x: (s) => s.select(["a"]),
      y: (s) => s.select(["a"]),
      producer: (s) => [s.push("a", 1), s.push("a", 2)],
    }),
  ),
  entry(
    "select-reader",
    "A select over a queue and a reader gets the message, and ends only when both are done",
    selectCase({ hasFeed: true }, {
      selector(s) {
        assert.equal(s.select(["a", "feed"]), "feed");
        s.queue("a").close();
        assert.equal(s.select(["a", "feed"]), undefined);
      },
      writer: (s) => s.writeAndClose(1),
    }),
  ),
  entry(
    "select-one-to-one",
    "A producer that makes no claims wakes the one consumer in its select",
    selectCase({ threads: "one" }, {
      selector: (s) => [selectOnce(s), selectOnce(s)],
      producer: (s) => [s.push("b", 1), s.push("b", 2)],
    }),
  ),
  entry(
    "select-close",
    "A select skips the queue that closes first, and ends with the other",
    selectCase({}, {
      selector(s) {
        selectOnce(s);
        assert.equal(s.select(["a", "b"]), undefined);
      },
      closer: (s) => s.queue("a").close(),
      producer: (s) => [s.push("b", 1), s.queue("b").close()],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "select-fail",
    "A select gets the value of a queue that fails, and then its reason",
    selectCase({}, {
      selector(s) {
        selectOnce(s);
        assert.throws(() => s.select(["a", "b"]), /planted/);
      },
      producer: (s) => [s.push("b", 1), s.queue("b").fail("planted")],
    }),
  ),
  entry(
    "select-timeout",
    "A select that times out takes nothing, and leaves another one to be woken",
    selectCase({}, {
      hasty: (s) =>
        mayTimeOut(() => s.select(["a"], SHORT_TIMEOUT)) && s.push("a", 2),
      patient: (s) => s.select(["a"]),
      producer: (s) => [letOthersRun(), s.push("a", 1)],
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "select-pause",
    "A select that a pause has kept from a value is woken at its end",
    selectCase({}, {
      selector: selectOnce,
      pauser: (s) => [s.push("b", 1), s.queue("b").acquireAsGc(letOthersRun)],
    }),
  ),
  entry(
    "select-async",
    "Two async selects of one thread share a word, and each is woken",
    selectCase({}, {
      selector: (s) => Promise.all([selectOnceAsync(s), s.selectAsync(["b"])]),
      producer: (s) => [s.push("b", 1), s.push("b", 2)],
    }),
  ),
  entry(
    "select-async-idle",
    "An async select that times out does not set others waking each other",
    selectCase({ b: "foreign" }, {
      selector: (s) =>
        Promise.all([
          selectOnceAsync(s),
          s.selectAsync(["b", "a"]),
          mayTimeOutAsync(s.selectAsync(["a", "b", "b"], SHORT_TIMEOUT)),
        ]),
      producer(s, { uninterrupted }) {
        letOthersRun();
        uninterrupted(() => [s.push("a", 1), s.push("b", 2), s.push("b", 3)]);
      },
    }),
    ONE_PREEMPTION,
  ),
  ...(["foreign", "bare"] as const).flatMap((b) => {
    const queue = b === "foreign"
      ? "that has another table"
      : "whose producer lacks its table";
    return [
      entry(
        `select-${b}`,
        `A select looks again at a queue ${queue}`,
        selectCase({ b }, {
          selector: selectOnce,
          producer: (s) => s.push("b", 1),
        }),
      ),
      entry(
        `select-${b}-async`,
        `An async select is woken, again and again, by a queue ${queue}`,
        selectCase({ b }, {
          selector: selectOnceAsync,
          producer: wakeInVainFirst,
        }),
      ),
    ];
  }),
  entry(
    "select-kill-selector",
    "A select that is killed as it joins, sleeps or leaves keeps no other from being woken",
    selectCase({}, {
      [VICTIM]: (s) => mayTimeOut(() => s.select(["a"], SHORT_TIMEOUT)),
      survivor: (s) => s.select(["a"]),
      producer: afterExit(VICTIM, (s) => s.push("a", 1)),
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "select-kill-waker",
    "The recovery makes up for the wake-up that a killed producer owed a select",
    selectCase({}, {
      [VICTIM]: (s) => s.push("a", AT_RISK),
      selector: selectOnce,
      watcher: afterExit(VICTIM, async (s, thread) => {
        const a = s.queue("a");
        await recoverAtOnce(thread);
        thread.uninterrupted(() => a.size === 0 && s.push("b", 1));
      }),
    }),
    ONE_PREEMPTION,
  ),
];
