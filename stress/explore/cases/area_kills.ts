import assert from "node:assert/strict";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { areaKillCase } from "../helpers/area_kill_case.ts";
import { writeInVain } from "../helpers/area_scripts.ts";
import { ONE_PREEMPTION, recoverInSteps } from "../helpers/kills.ts";
import type { RecordedReader } from "../helpers/recorded_area_ends.ts";
import { letOthersRun } from "../helpers/timeouts.ts";

function onlyWatch(): void {}

/** A slot that was wrongly made a hole loses its message only once it is cleaned. */
function clean(reader: RecordedReader): void {
  reader.cleanup();
}

function readToEnd(reader: RecordedReader): void {
  while (reader.read() !== undefined);
  reader.atOnce(() => reader.close());
}

/** The model then checks that no hole is counted as a missed message, or read as one. */
function catchUp(reader: RecordedReader): void {
  reader.resume();
  reader.tryRead();
  reader.suspend();
}

export const AREA_KILL_CASES: readonly CatalogEntry[] = [
  entry(
    "area-kill-write",
    "A killed write hides no message of a live writer, and sets the failure",
    areaKillCase({ capacity: 2, atRisk: [1] }, {
      writers: { victim: (w) => w.write(1), live: (w) => w.write(2) },
      readers: { watcher: catchUp },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-last-writer",
    "A reader that sleeps behind the killed batch of the last writer sees the end",
    areaKillCase({ capacity: 2, atRisk: [1, 2], closes: true }, {
      writers: { victim: (w) => w.writeMany([1, 2]) },
      readers: { reader: readToEnd, watcher: (r) => r.close() },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-solo",
    "A single writer that is killed in its run ends the Area after its last whole message",
    areaKillCase({ capacity: 2, atRisk: [1, 2], closes: true }, {
      writers: { victim: (w) => [w.write(1), w.write(2)] },
      readers: { reader: readToEnd, watcher: (r) => r.close() },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-publish",
    "A reservation whose writer is killed is published whole or not at all",
    areaKillCase({ capacity: 3, atRisk: [1, 2] }, {
      writers: {
        victim: (w) => w.publish([1, 2]),
        live: (w) => w.atOnce(() => w.write(3)),
      },
      readers: { watcher: catchUp },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-abandon",
    "A writer that is killed as it leaves a hole and counts it hides no later message",
    areaKillCase({ capacity: 3, atRisk: [1] }, {
      writers: {
        victim: (w) =>
          w.abandon(2, (reservation) => [w.write(1), reservation.abandon()]),
      },
      readers: { watcher: catchUp },
    }),
  ),
  entry(
    "area-kill-give-back",
    "A writer that is killed as it gives its slots back leaves their room to one that sleeps",
    areaKillCase({ capacity: 1 }, {
      writers: {
        victim: (w) => w.end.tryReserve(1)?.abandon(),
        live: (w) => w.write(1),
      },
      readers: { watcher: onlyWatch },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-live-give-back",
    "A repair takes no slot that a live writer is giving back, or has claimed again",
    areaKillCase({ capacity: 2, recover: recoverInSteps }, {
      writers: { live: (w) => [w.abandon(1), w.write(1)] },
      readers: { victim: onlyWatch, watcher: clean },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-give-back-in-repair",
    "A live writer that abandons its reservation while a repair looks at it leaves a hole",
    areaKillCase({ capacity: 2, atRisk: [1], recover: recoverInSteps }, {
      writers: {
        victim: (w) => w.write(1),
        live: (w) =>
          w.atOnce(() =>
            w.abandon(
              1,
              (reservation) => [letOthersRun(), reservation.abandon()],
            )
          ),
      },
      readers: { watcher: clean },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-live-publish",
    "A repair takes no reservation of a live writer, before or as it is published",
    areaKillCase({ capacity: 1, recover: recoverInSteps }, {
      writers: { live: (w) => w.publish([1]) },
      readers: { victim: onlyWatch, watcher: clean },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-behind-reservation",
    "Publishing a reservation repairs the killed write behind it, with no further call",
    areaKillCase({ capacity: 3, atRisk: [3] }, {
      writers: {
        victim: (w) => w.write(3),
        live(w) {
          w.publish([1], () => [w.awaitSignal(), w.write(2)]);
          assert(w.end.cleanup() >= 2, "a message is still hidden");
        },
      },
      readers: { watcher: (r) => r.signal() },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-cleanup",
    "A killed cleaner drops nothing twice, and its slots go to a writer that sleeps",
    areaKillCase({
      capacity: 1,
      messages: [1],
      atRisk: [1, 2],
      isWatcherEarly: true,
    }, {
      writers: {
        victim: (w) => w.cleanup(),
        live: (w) => w.atOnce(() => w.write(2)),
      },
      readers: { watcher: onlyWatch },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-read",
    "A killed reader holds no writer back, also if it dies owing that writer a wake-up",
    areaKillCase({ capacity: 1, messages: [1], isWatcherEarly: true }, {
      writers: { writer: (w) => w.atOnce(() => w.write(2)) },
      readers: { victim: (r) => r.read(), watcher: onlyWatch },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-last-reader",
    "A writer on a full Area is refused when the only reader is killed, even in its close",
    areaKillCase({ capacity: 1, messages: [1], closes: true }, {
      writers: {
        writer: (w) => w.atOnce(() => [writeInVain(w), w.close()]),
        watcher: (w) => w.close(),
      },
      readers: { victim: (r) => r.close() },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-share-reader",
    "A reader that a killed thread was making goes with it, and holds no writer back",
    areaKillCase({ capacity: 1, messages: [1] }, {
      writers: { writer: (w) => w.atOnce(() => w.write(2)) },
      readers: { victim: (r) => r.end.share(), watcher: onlyWatch },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-share-writer",
    "A writer that a killed thread was making goes with it, and the Area ends",
    areaKillCase({ capacity: 1, atRisk: [1], closes: true }, {
      writers: { victim: (w) => [w.write(1), w.end.share()] },
      readers: { watcher: (r) => [r.resume(), readToEnd(r)] },
    }),
  ),
  entry(
    "area-kill-close",
    "A last writer that is killed in its close, with a reservation open, still ends the Area",
    areaKillCase({ capacity: 2, messages: [1], closes: true }, {
      writers: { victim: (w) => [w.end.reserve(1), w.close()] },
      readers: {
        reader: (r) => r.atOnce(() => readToEnd(r)),
        watcher: (r) => r.close(),
      },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-kill-teardown",
    "A reader is killed in its close while the other ends close: the Area is destroyed, once",
    areaKillCase({ capacity: 1, messages: [1], closes: true }, {
      writers: { writer: (w) => w.close() },
      readers: { victim: (r) => r.close(), watcher: (r) => r.close() },
    }),
    ONE_PREEMPTION,
  ),
];
