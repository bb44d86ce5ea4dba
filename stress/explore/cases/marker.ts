import assert from "node:assert/strict";
import {
  isQuiescent,
  markInParallel,
  PoolState,
  Sweeper,
} from "../../../src/internal.ts";
import type {
  Marking,
  ObjectModel,
  PoolSettings,
} from "../../../src/internal.ts";
import type { Case } from "../../../src/explore/case.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";

/** Objects 1, 2, …: the sweeper that owns each, and its children. Object 1 is the root. */
type Graph = readonly (readonly [owner: number, ...children: number[]])[];

interface Shared {
  readonly poolState: Int32Array;
  readonly model: ObjectModel;
}

const STRIDE = 8;

/** The smallest of everything, so that a few objects fill inboxes and put sweepers to sleep. */
export const SMALLEST_POOL = {
  forwardBatch: 1,
  inboxSlots: 1,
  quantum: 1,
  spins: 0,
};

function modelOf(graph: Graph): ObjectModel {
  const refs = graph.length + 1;
  const words = sharedWords(refs * STRIDE);
  const owners = new Uint16Array(new SharedArrayBuffer(2 * refs));
  graph.forEach(([owner, ...children], index) => {
    owners[index + 1] = owner;
    words.set([children.length, ...children], (index + 1) * STRIDE);
  });
  const marks = new Uint8Array(new SharedArrayBuffer(refs));
  return { words, stride: STRIDE, headerWords: 1, marks, owners, pageShift: 0 };
}

/** Runs one marking. If it reports `complete`, all must be marked and no sweeper still working. */
function mark(poolState: PoolState, model: ObjectModel): Marking {
  const marking = markInParallel(poolState, model, (visit) => visit(1));
  if (marking.complete) {
    const missed = model.marks.findIndex((mark, ref) => ref > 0 && mark !== 1);
    assert(missed < 0, `the marking ended without object ${missed}`);
    assert(
      isQuiescent(poolState),
      "the marking ended with a sweeper still working",
    );
  }
  return marking;
}

function markerCase(
  graph: Graph,
  settings: Partial<PoolSettings> & { count: number },
  collector: (mark: () => Marking) => void,
  onQuantum?: () => void,
): Case<Shared> {
  const sweepers = Array.from({ length: settings.count - 1 }, (_, i) => i + 1);
  const serve = (index: number) => ({ poolState, model }: Shared) => {
    try {
      new Sweeper(new PoolState(poolState), model, index, onQuantum).serve();
    } catch (error) {
      if (error !== FAULT) throw error;
    }
  };
  return {
    setup() {
      const poolState = new PoolState(
        sharedWords(PoolState.wordsFor(settings.count)),
      );
      poolState.open({ ...SMALLEST_POOL, ...settings });
      for (const index of sweepers) poolState.join(index);
      return { poolState: poolState.words, model: modelOf(graph) };
    },
    threads: {
      collector({ poolState: words, model }) {
        const poolState = new PoolState(words);
        collector(() => mark(poolState, model));
        poolState.stop();
      },
      ...Object.fromEntries(sweepers.map((i) => [`sweeper${i}`, serve(i)])),
    },
    check({ poolState }) {
      assert(
        isQuiescent(new PoolState(poolState)),
        "the running count did not end at 0",
      );
    },
  };
}

const FAULT = new Error("Planted fault");

/** Requires a marking to be complete, and to have forwarded or stolen some work. */
function completes(
  count: "forwarded" | "stolen",
): (mark: () => Marking) => void {
  return (mark) => {
    const marking = mark();
    assert(marking.complete, "the marking was given up");
    assert(marking[count] > 0, `nothing was ${count}`);
  };
}

const PING_PONG: Graph = [[0, 2], [1, 3], [0, 4], [1, 1]];

export const MARKER_CASES: readonly CatalogEntry[] = [
  entry(
    "marker-forwarding",
    "A cycle that changes owner at every link is marked before the marking ends",
    markerCase(PING_PONG, { count: 2 }, completes("forwarded")),
  ),
  entry(
    "marker-three-sweepers",
    "Two sweepers forward to a third at once, whose inbox holds one batch",
    markerCase(
      [[0, 2, 3], [1, 4], [0, 5], [2], [2]],
      { count: 3 },
      completes("forwarded"),
    ),
  ),
  entry(
    "marker-two-slots",
    "An inbox is filled while its sweeper empties it, or goes idle",
    markerCase(
      [[0, 2, 3, 4], [1], [1], [1, 5], [0]],
      { count: 2, inboxSlots: 2, spins: 1 },
      completes("forwarded"),
    ),
  ),
  entry(
    "marker-stealing",
    "A tree with one owner is shared with an idle sweeper, and back",
    markerCase(
      [[0, 2, 3], [0, 4, 5], [0, 6, 7], [0], [0], [0], [0]],
      { count: 2 },
      completes("stolen"),
    ),
  ),
  entry(
    "marker-shared-child",
    "Two sweepers may both mark a child that their stolen and their own work share",
    markerCase(
      [[0, 2, 3], [0, 4, 5], [0, 4, 5], [0], [0]],
      { count: 2 },
      completes("stolen"),
    ),
  ),
  entry(
    "marker-shared-child-of-three",
    "The same for objects with three references, which are scanned by another loop",
    markerCase(
      [[0, 2, 3], [0, 4, 5, 1], [0, 4, 5, 1], [0], [0]],
      { count: 2 },
      completes("stolen"),
    ),
  ),
  entry(
    "marker-back-to-back",
    "A second marking starts while a sweeper is still leaving the first",
    markerCase([[0, 2], [1]], { count: 2 }, (mark) => {
      completes("forwarded")(mark);
      completes("forwarded")(mark);
    }),
  ),
  entry(
    "marker-timeouts",
    "A wait that times out does not end the marking early",
    markerCase(PING_PONG, { count: 2, stallTimeoutMs: 10 }, (mark) => mark()),
  ),
  entry(
    "marker-fault",
    "A sweeper throws during a marking, which ends and is not reported as complete",
    markerCase(
      PING_PONG,
      { count: 2 },
      (mark) =>
        assert(!mark().complete, "a failed marking was reported as complete"),
      () => {
        throw FAULT;
      },
    ),
  ),
];
