import type { WaitOptions } from "../../../mod.ts";
import type {
  RecordedReader,
  RecordedWriter,
} from "../helpers/recorded_area_ends.ts";
import { areaCase } from "../helpers/area_case.ts";
import { readAllAndClose, writeInVain } from "../helpers/area_scripts.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import {
  letOthersRun,
  mayBeClosed,
  mayTimeOut,
  mayTimeOutAsync,
  SHORT_TIMEOUT,
} from "../helpers/timeouts.ts";

function writeEach(writer: RecordedWriter, ...messages: number[]): void {
  for (const message of messages) writer.write(message);
}

function readTwo(reader: RecordedReader, options?: WaitOptions): void {
  reader.read(options);
  reader.read(options);
}

export const AREA_CASES: readonly CatalogEntry[] = [
  entry(
    "area-capacity-1",
    "A writer waits at one slot for the slower of two readers",
    areaCase({ capacity: 1 }, {
      writers: { writer: (w) => [w.write(1), w.write(2)] },
      readers: { x: readTwo, y: (r) => r.read() },
    }),
  ),
  entry(
    "area-capacity-2",
    "Two readers see the messages of two writers in one order",
    areaCase({ capacity: 2 }, {
      writers: { a: (w) => w.write(1), b: (w) => w.write(2) },
      readers: { x: (r) => r.read(), y: (r) => r.tryRead() },
    }),
  ),
  entry(
    "area-full",
    "Two writers compete for one slot, running cleanup and sleeping",
    areaCase({ capacity: 1, messages: [1] }, {
      writers: { a: (w) => w.write(2), b: (w) => w.write(3) },
      readers: { reader: readTwo },
    }),
  ),
  entry(
    "area-full-unpublished",
    "With no active reader, publishing a reservation wakes a sleeping writer",
    areaCase({ capacity: 1 }, {
      writers: { a: (w) => w.publish([1]), b: (w) => w.write(2) },
      readers: { reader: (r) => r.suspend() },
    }),
  ),
  entry(
    "area-try",
    "Try calls and timeouts lose nothing and publish nothing",
    areaCase({ capacity: 1 }, {
      writers: {
        trying: (w) => [w.tryWrite(1), w.tryWrite(2)],
        timed: (w) => mayTimeOut(() => w.write(3, SHORT_TIMEOUT)),
      },
      readers: { reader: (r) => [r.tryRead(), r.tryRead()] },
    }),
  ),
  entry(
    "area-wrap-31",
    "The counters cross 2^31, at a capacity that is no power of two",
    areaCase({ capacity: 3, messages: [1], wrapAt: 2 ** 31 }, {
      writers: { a: (w) => w.publish([2, 3]), b: (w) => w.write(4) },
      readers: { reader: (r) => [r.readMany(2), r.readMany(3)] },
    }),
  ),
  entry(
    "area-wrap-32",
    "The counters cross 2^32 while a reader suspends and resumes",
    areaCase({ capacity: 1, wrapAt: 2 ** 32 }, {
      writers: {
        writer: (w) => [w.write(1), w.write(2)],
        cleaner: (w) => w.cleanup(),
      },
      readers: { reader: (r) => [r.read(), r.suspend(), r.resume(), r.use()] },
    }),
  ),
  entry(
    "area-reservations",
    "Reservations are published in any order, and read in the order they were reserved",
    areaCase({ capacity: 3 }, {
      writers: { a: (w) => w.publish([1, 2]), b: (w) => w.publish([3]) },
      readers: { reader: (r) => [r.read(), r.readMany(2)] },
    }),
  ),
  entry(
    "area-hole",
    "An abandoned reservation blocks no writer, and no reader sees its slots",
    areaCase({ capacity: 2 }, {
      writers: {
        abandoner: (w) => w.abandon(1),
        writer: (w) => [w.write(1), w.write(2)],
      },
      readers: { reader: (r) => [r.read(), r.read(), r.tryRead()] },
    }),
  ),
  entry(
    "area-holes",
    "The holes of two writers are each counted once, and not as missed messages",
    areaCase({ capacity: 3 }, {
      writers: {
        a: (w) => [w.abandon(2), w.cleanup()],
        b: (w) => [w.abandon(1), w.write(1)],
      },
      readers: { reader: (r) => [r.suspend(), r.resume(), r.tryRead()] },
    }),
  ),
  entry(
    "area-hole-counted-once",
    "A hole that two writers both find at the front is added to the hole count once",
    areaCase({ capacity: 3 }, {
      writers: {
        writer: (w) => w.publish([1], letOthersRun),
        abandoner: (w) =>
          w.abandon(1, (reservation) => [w.write(2), reservation.abandon()]),
      },
      readers: {
        reader: (
          r,
        ) => [r.suspend(), letOthersRun(), letOthersRun(), r.resume()],
      },
    }),
  ),
  entry(
    "area-claim-given-back",
    "Abandoning the latest reservation gives its room to a writer that sleeps",
    areaCase({ capacity: 1 }, {
      writers: { abandoner: (w) => w.abandon(1), writer: (w) => w.write(1) },
      readers: { reader: (r) => r.read() },
    }),
  ),
  entry(
    "area-hole-next-lap",
    "A writer that stalls for a lap after publishing does not mistake a later hole for the next range",
    areaCase({ capacity: 2 }, {
      writers: {
        slow: (w) => w.write(1),
        fast(w) {
          w.write(2);
          w.write(3);
          w.abandon(1, (reservation) => [w.tryWrite(4), reservation.abandon()]);
        },
      },
      readers: { reader: (r) => r.suspend() },
    }),
  ),
  entry(
    "area-join",
    "A reader joins while two threads run cleanup",
    areaCase({ capacity: 2, messages: [1, 2] }, {
      writers: { first: (w) => w.cleanup(), second: (w) => w.cleanup() },
      readers: {
        maker: (r) => [r.read(), r.read(), letOthersRun(), r.join("new").use()],
      },
    }),
  ),
  entry(
    "area-join-holds-writer",
    "A reader that joins as a writer goes to sleep wakes the writer when it reads",
    areaCase({ capacity: 1, messages: [1] }, {
      writers: { writer: (w) => w.write(2) },
      readers: {
        maker(r) {
          const joined = r.join("new");
          r.read();
          while (joined.read() !== 2);
        },
      },
    }),
  ),
  entry(
    "area-resume",
    "A reader resumes while two threads run cleanup, and counts what it missed",
    areaCase({ capacity: 2, messages: [1] }, {
      writers: {
        first: (w) => w.cleanup(),
        second: (w) => [w.write(2), w.cleanup()],
      },
      readers: {
        reader: (r) => [r.suspend(), letOthersRun(), r.resume(), r.use()],
      },
    }),
  ),
  entry(
    "area-slot-reuse",
    "A writer fills no slot whose message a cleaner is still dropping",
    areaCase({ capacity: 1, messages: [1] }, {
      writers: {
        cleaner: (w) => w.cleanup(),
        writer: (w) => [w.write(2), w.write(3)],
      },
      readers: { reader: (r) => r.suspend() },
    }),
  ),
  entry(
    "area-teardown-readers",
    "A reader shares and closes while another closes: the last end destroys the Area, once",
    areaCase({ capacity: 1, messages: [1], closes: true }, {
      writers: { writer: (w) => w.close() },
      readers: {
        maker(r) {
          const joined = r.join("new");
          r.close();
          joined.use();
          joined.close();
        },
        other: (r) => r.close(),
      },
    }),
  ),
  entry(
    "area-teardown-writers",
    "A writer shares and closes while another closes: the reader gets every message, then the end",
    areaCase({ capacity: 1, closes: true }, {
      writers: {
        maker(w) {
          const successor = w.replaceWriter();
          successor.write(1);
          successor.close();
        },
        other: (w) => w.close(),
      },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-table-churn",
    "Readers join and close in a table with no entry to spare, and none is refused",
    areaCase({ capacity: 1, spareReaders: 1 }, {
      writers: {},
      readers: {
        maker: (r) => [r.join("first").close(), r.join("second")],
        leaver: (r) => [r.suspend(), r.join("third"), r.close()],
      },
    }),
  ),
  entry(
    "area-readers-leave",
    "The close of the last reader wakes a writer, whose message is dropped or refused",
    areaCase({ capacity: 1, messages: [1], closes: true }, {
      writers: { writer: (w) => [mayBeClosed(() => w.write(2)), w.close()] },
      readers: { x: (r) => r.close(), y: (r) => r.close() },
    }),
  ),
  entry(
    "area-close-blocked-writer",
    "A writer on a full Area is refused when the only reader closes, and never takes its room",
    areaCase({ capacity: 1, messages: [1] }, {
      writers: { writer: writeInVain },
      readers: { reader: (r) => r.close() },
    }),
  ),
  entry(
    "area-close-blocked-solo",
    "A single writer that has filled the Area without claiming is refused when its reader closes",
    areaCase({ capacity: 1, closes: true }, {
      writers: {
        writer: (
          w,
        ) => [mayBeClosed(() => w.write(1)), writeInVain(w), w.close()],
      },
      readers: { reader: (r) => r.close() },
    }),
  ),
  entry(
    "area-close-blocked-two-readers",
    "A writer on a full Area is refused when two readers close at once, each seeing the other",
    areaCase({ capacity: 1, messages: [1] }, {
      writers: { writer: (w) => w.atOnce(() => writeInVain(w)) },
      readers: { x: (r) => r.close(), y: (r) => r.close() },
    }),
    { preemptions: 1 },
  ),
  entry(
    "area-close-reserved",
    "A writer closes with an open reservation, ahead of another's message",
    areaCase({ capacity: 3, closes: true }, {
      writers: {
        abandoner: (w) => w.abandon(2, () => w.close()),
        writer: (w) => [w.write(1), w.close()],
      },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-evict-writer",
    "Evicting a writer that died with a reservation frees the messages behind it",
    areaCase({ capacity: 2 }, {
      writers: {
        dead: (w) => w.abandon(1, () => w.die()),
        writer: (w) => w.publish([1]),
      },
      readers: { survivor: (r) => [r.evict(), r.read()] },
    }),
  ),
  entry(
    "area-evict-reader",
    "Evicting a dead reader wakes the writer that it held back",
    areaCase({ capacity: 1, messages: [1] }, {
      writers: { writer: (w) => w.write(2) },
      readers: {
        dead: (r) => r.die(),
        survivor: (r) => [r.read(), r.evict("dead"), r.read()],
      },
    }),
  ),
  entry(
    "area-solo",
    "A single writer skips claiming, across a lap and 2^32, and its reader sees the end",
    areaCase({ capacity: 3, wrapAt: 2 ** 32, closes: true }, {
      writers: { writer: (w) => [writeEach(w, 1, 2, 3, 4, 5), w.close()] },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-solo-begins",
    "A writer skips claiming only once the other has closed",
    areaCase({ capacity: 3, closes: true }, {
      writers: {
        leaver: (w) => [w.write(1), w.close()],
        stayer: (w) => [writeEach(w, 2, 3), w.close()],
      },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-solo-reserves",
    "A single writer brings the claim cursor up to date before it reserves",
    areaCase({ capacity: 3, closes: true }, {
      writers: {
        writer: (w) => [writeEach(w, 1, 2), w.publish([3, 4]), w.close()],
      },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-solo-shares",
    "A single writer brings the claim cursor up to date before it makes another writer",
    areaCase({ capacity: 3, closes: true }, {
      writers: {
        writer(w) {
          writeEach(w, 1, 2);
          w.replaceWriter((successor) => [successor.write(3), w.write(4)])
            .close();
        },
      },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-solo-readers-leave",
    "A single writer is refused once the last reader has gone",
    areaCase({ capacity: 3, closes: true }, {
      writers: {
        writer: (w) => [mayBeClosed(() => writeEach(w, 1, 2, 3)), w.close()],
      },
      readers: {
        reader: (r) => [mayTimeOut(() => readTwo(r, SHORT_TIMEOUT)), r.close()],
      },
    }),
  ),
  entry(
    "area-solo-evicted",
    "Evicting a single writer ends the Area after its last message",
    areaCase({ capacity: 3, closes: true }, {
      writers: { dead: (w) => [writeEach(w, 1, 2), w.die()] },
      readers: {
        survivor: (r) => [r.evict(), r.close()],
        reader: readAllAndClose,
      },
    }),
  ),
  entry(
    "area-async",
    "Async writes and reads wake each other, even after a read times out",
    areaCase({ capacity: 1 }, {
      writers: {
        writer: (w) => Promise.all([w.writeAsync(1), w.writeAsync(2)]),
      },
      readers: {
        async reader(r) {
          await mayTimeOutAsync(r.readAsync(SHORT_TIMEOUT));
          while (await r.readAsync() !== 2);
        },
      },
    }),
  ),
];
