/** An Area with `overflow: "overwrite"`. helpers/overwrite_case.ts says what every case checks. */
import assert from "node:assert/strict";
import { type Bounds, type CatalogEntry, entry } from "../catalog_entry.ts";
import { ONE_PREEMPTION } from "../helpers/kills.ts";
import { overwriteCase } from "../helpers/overwrite_case.ts";
import { BYTES_IN_SLOTS, BYTES_IN_STORE } from "../helpers/overwriting_ends.ts";
import { JSON_IN_SLOTS } from "../helpers/overwriting_ends.ts";

/** Lets a writer of a few steps overtake a reader twice in one call. */
const TWO_OVERTAKINGS: Bounds = { preemptions: 3 };

export const OVERWRITE_CASES: readonly CatalogEntry[] = [
  entry(
    "area-overwrite-numbers",
    "A writer is never refused, and a reader counts what it misses, as positions wrap",
    overwriteCase({ capacity: 2, messages: [1, 2], wrapAt: 2 ** 32 }, {
      writers: { writer: (w) => w.flood(3, 4) },
      readers: { reader: (r) => r.readUntil(4) },
    }),
  ),
  entry(
    "area-overwrite-torn",
    "A value that is overwritten as it is copied is not decoded",
    overwriteCase({ capacity: 1, messages: [1], codec: JSON_IN_SLOTS }, {
      writers: { writer: (w) => w.flood(2, 3) },
      readers: { reader: (r) => r.readUntil(3) },
    }),
  ),
  entry(
    "area-overwrite-batches",
    "A batch that is overtaken in part gives the rest, across the end of the ring",
    overwriteCase({ capacity: 3, messages: [1, 2, 3], wrapAt: 2 ** 31 }, {
      writers: { writer: (w) => [w.flood(4), w.writeMany(5, 6)] },
      readers: { reader: (r) => r.readUntil(6, 3) },
    }),
  ),
  entry(
    "area-overwrite-store",
    "A value takes the units of as few others as it needs, under a batch that copies them",
    overwriteCase({
      capacity: 4,
      messages: [2, 3, 4],
      codec: BYTES_IN_STORE,
      keeps: 2,
      wrapAt: 2 ** 32,
    }, {
      writers: { writer: (w) => w.flood(5, 6) },
      readers: { reader: (r) => r.readUntil(6, 3) },
    }),
  ),
  entry(
    "area-overwrite-store-writers",
    "Two writers overwrite in one store, and each value is dropped once and whole",
    overwriteCase({
      capacity: 3,
      messages: [1, 3],
      codec: BYTES_IN_STORE,
      keeps: 1,
      countsDrops: true,
    }, {
      writers: { a: (w) => w.write(5), b: (w) => w.write(6) },
      readers: { reader: (r) => r.read() },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-overwrite-writers",
    "Two writers overtake one reader no further than both need, and drop each message once",
    overwriteCase({ capacity: 2, messages: [1, 2], countsDrops: true }, {
      writers: { a: (w) => w.write(3), b: (w) => w.write(4) },
      readers: { reader: (r) => [r.read(), r.read()] },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-overwrite-writer-sleeps",
    "A writer that finds the only slot being dropped or filled is woken, with no help from a reader",
    overwriteCase({
      capacity: 1,
      messages: [1],
      countsDrops: true,
      hasIdleReader: true,
    }, {
      writers: { a: (w) => w.write(2), b: (w) => w.write(3) },
      readers: {},
    }),
  ),
  entry(
    "area-overwrite-readers-sleep",
    "A reader that sleeps and one that awaits are woken by a batch that overtakes them",
    overwriteCase({ capacity: 1 }, {
      writers: { writer: (w) => w.writeMany(1, 2) },
      readers: {
        blocking: (r) => r.readUntil(2),
        awaiting: (r) => r.readAsyncUntil(2),
      },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-overwrite-spare",
    "A reader that loses twice gives the later message that it has copied, if that is whole",
    overwriteCase({ capacity: 3, messages: [1, 2, 3], codec: JSON_IN_SLOTS }, {
      writers: {
        writer(w) {
          w.atOnce(() => w.flood(4));
          w.atOnce(() => w.flood(5, 6, 7));
        },
      },
      readers: { reader: (r) => [r.read(), r.atOnce(() => r.readUntil(7))] },
    }),
    TWO_OVERTAKINGS,
  ),
  entry(
    "area-overwrite-spare-waits",
    "That copy is never of a hole, and is not given while an older message is held",
    overwriteCase({ capacity: 5, messages: [1, 2, 3] }, {
      writers: {
        writer(w) {
          w.atOnce(() => w.abandon(2, 4));
          w.atOnce(() => w.flood(5));
          w.atOnce(() => w.flood(6, 7));
        },
      },
      readers: { reader: (r) => [r.read(), r.atOnce(() => r.readUntil(7))] },
    }),
    TWO_OVERTAKINGS,
  ),
  entry(
    "area-overwrite-holes",
    "A reader is moved past a whole hole, as it counts or steps over that, and misses none of its slots",
    overwriteCase({ capacity: 4, messages: [1], codec: BYTES_IN_SLOTS }, {
      writers: {
        writer(w) {
          w.atOnce(() => w.abandon(2, 2));
          w.atOnce(() => w.flood(3));
          w.atOnce(() => w.flood(4));
        },
      },
      readers: {
        reader: (r) => [r.tryRead(), r.atOnce(() => r.readUntil(4, 2))],
      },
    }),
    TWO_OVERTAKINGS,
  ),
  entry(
    "area-overwrite-holes-lapped",
    "A reader that counts holes while it is overtaken trusts none that is erased, or of a later lap",
    overwriteCase({ capacity: 5, messages: [1, 2, 3, 4, 5] }, {
      writers: {
        writer(w) {
          w.atOnce(() => w.writeMany(6, 7));
          w.atOnce(() => {
            w.writeMany(8, 9);
            for (const message of [10, 11]) w.abandon(1, message);
          });
          w.atOnce(() => w.writeMany(12, 13));
          w.atOnce(() => {
            w.abandon(1, 14);
            w.writeMany(15, 16, 17);
            w.abandon(1, 18);
          });
        },
      },
      readers: { reader: (r) => [r.read(), r.atOnce(() => r.readUntil(18))] },
    }),
    TWO_OVERTAKINGS,
  ),
  entry(
    "area-overwrite-join",
    "A new reader counts from where it joined, even if it is overtaken before it is attached",
    overwriteCase({ capacity: 1, messages: [1, 2] }, {
      writers: { writer: (w) => w.flood(3, 4) },
      readers: { maker: (r) => r.join().readUntil(4) },
    }),
  ),
  entry(
    "area-overwrite-suspend",
    "A reader that is overtaken as it suspends or resumes counts each message once",
    overwriteCase({ capacity: 1, messages: [1], keeps: 0 }, {
      writers: { writer: (w) => w.flood(2, 3) },
      readers: {
        reader: (r) => [r.end.suspend(), r.resume(), r.readUntil(3)],
      },
    }),
  ),
  entry(
    "area-overwrite-close",
    "At the end a reader has counted every message, also those under an abandoned reservation",
    overwriteCase({ capacity: 1, closes: true, countsDrops: true }, {
      writers: {
        writer: (w) =>
          w.atOnce(() => [w.flood(1), w.abandon(1), w.end.close()]),
      },
      readers: {
        reader(r) {
          r.readToEnd();
          assert.equal(r.end.lag, 0);
          r.atOnce(() => r.end.close());
        },
      },
    }),
  ),
  entry(
    "area-overwrite-kill-write",
    "A writer that is killed as it overtakes, drops or fills leaves exact counts and all the room",
    overwriteCase({
      capacity: 2,
      messages: [1, 2],
      countsDrops: true,
      atRisk: 3,
    }, {
      writers: { victim: (w) => w.write(3), watcher: (w) => w.flood(4) },
      readers: { reader: (r) => r.atOnce(() => r.readUntil(4)) },
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "area-overwrite-kill-read",
    "A reader that is killed as it reads holds no writer back",
    overwriteCase({
      capacity: 1,
      messages: [1],
      countsDrops: true,
      hasIdleReader: true,
    }, {
      writers: {
        live: (w) => w.atOnce(() => w.write(2)),
        watcher: (w) => w.write(3),
      },
      readers: { victim: (r) => r.end.tryRead() },
    }),
    ONE_PREEMPTION,
  ),
];
