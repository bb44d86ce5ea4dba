/**
 * An Area's only writer leaves its fast path when the ring is full, and starts it again only after
 * a cleanup has freed eight slots. These rings are just large enough for that.
 */
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { areaCase, type AreaCaseOptions } from "../helpers/area_case.ts";
import type {
  RecordedReader,
  RecordedWriter,
} from "../helpers/recorded_area_ends.ts";
import { mayBeClosed } from "../helpers/timeouts.ts";

const CAPACITY = 8;

const ONE_SLOT_LEFT: AreaCaseOptions = {
  capacity: CAPACITY,
  messages: [1, 2, 3, 4, 5, 6, 7],
  closes: true,
};

/** The first write is on the fast path, the second claims its slot, and the third may start again. */
function leaveAndRestart(writer: RecordedWriter): void {
  for (const message of [8, 9, 10]) writer.write(message);
}

function readAllAndClose(reader: RecordedReader): void {
  while (reader.readMany(CAPACITY).length > 0);
  reader.close();
}

export const AREA_RESTART_CASES: readonly CatalogEntry[] = [
  entry(
    "area-solo-restarts",
    "A single writer leaves its fast path at a full ring of 8, and starts it again",
    areaCase(ONE_SLOT_LEFT, {
      writers: { writer: (w) => [leaveAndRestart(w), w.write(11), w.close()] },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-solo-restarts-shares",
    "A single writer that has started again reserves, and then makes another writer",
    areaCase({ ...ONE_SLOT_LEFT, wrapAt: 2 ** 32 }, {
      writers: {
        writer(w) {
          leaveAndRestart(w);
          w.publish([11]);
          w.replaceWriter((successor) => successor.write(12)).close();
        },
      },
      readers: { reader: readAllAndClose },
    }),
  ),
  entry(
    "area-solo-restarts-closed",
    "A single writer that starts again as the last reader closes is refused",
    areaCase(ONE_SLOT_LEFT, {
      writers: {
        writer: (
          w,
        ) => [mayBeClosed(() => [leaveAndRestart(w), w.write(11)]), w.close()],
      },
      readers: { reader: (r) => [r.readMany(CAPACITY), r.read(), r.close()] },
    }),
  ),
  entry(
    "area-solo-restarts-alone",
    "A writer that had company starts the fast path after a cleanup, once the other has closed",
    areaCase(ONE_SLOT_LEFT, {
      writers: {
        stayer: (w) => [mayBeClosed(() => leaveAndRestart(w)), w.close()],
        leaver: (w) => w.close(),
      },
      readers: { reader: (r) => [r.readMany(CAPACITY), r.read(), r.close()] },
    }),
  ),
];
