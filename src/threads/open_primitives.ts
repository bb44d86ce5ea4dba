/**
 * The primitives that this thread has open: what it gives up when it ends, and what it repairs when
 * a worker that it watches has died.
 */
import { Region } from "../memory/region.ts";
import { warnOnce } from "../memory/warnings.ts";
import { TOO_OLD } from "../runtime/releases.ts";
import { beforeTermination } from "../runtime/termination.ts";
import {
  describeThread,
  exploredSchedule,
  IS_EXPLORED,
  IS_WORKER,
  threadId,
  threadLocal,
} from "../runtime/this_thread.ts";
import { onThreadExit } from "../runtime/thread_exit.ts";

/** How a thread has ended. */
export interface Ending {
  readonly threadId: number;
  /** Whether it was stopped from outside, and so perhaps in the middle of a call. */
  readonly wasKilled: boolean;
  /** Why its work is incomplete, unless it returned or exited with code 0. */
  readonly failure: { readonly reason: unknown } | undefined;
}

/** How long a terminated worker that holds something gets to notice, where it runs on. */
export const GRACE_MS = 250;

/** What all of one thread's attachments to a primitive have in common. It refers to none of them. */
export interface OpenPrimitive {
  readonly region: Region;
  /** Whether any thread has a place in it. */
  readonly isInUse: boolean;
  /** Releases what an ended thread held, and repairs what it left half done. It never waits. */
  recover(ending: Ending): void;
  /** Makes the next or the sleeping call of the thread `terminated` look whether it is to stop. */
  interrupt(terminated: number): void;
  /**
   * How long that thread must have run on before `recover` is safe: 0 if it holds nothing, and
   * `Infinity` while it is in a step that it will finish.
   */
  graceMsOf(terminated: number): number;
  /**
   * Gives up this thread's part after its last attachment has gone. False if it is still needed.
   * `wasDropped` says that one of them was collected, and never disposed.
   */
  release(wasDropped: boolean): boolean;
}

interface Entry {
  readonly primitive: OpenPrimitive;
  attachments: number;
  wasDropped: boolean;
}

/** One attachment's share in an {@linkcode OpenPrimitive}. */
export interface Opened<P> {
  readonly primitive: P;
  /** Whether this thread has no other attachment. */
  readonly isLast: () => boolean;
  /** Gives up the share. A second call does nothing. */
  readonly close: () => void;
}

const FEW_ENTRIES = 16;

function nothingOpen() {
  const entries = new Map<string, Entry>();
  return {
    entries,
    pruneAt: FEW_ENTRIES,
    watches: 0,
    schedule: exploredSchedule(),
  };
}

const local = threadLocal("open primitives", () => ({
  open: nothingOpen(),
  listensForExit: false,
}));

function current(): ReturnType<typeof nothingOpen> {
  if (IS_EXPLORED && local.open.schedule !== exploredSchedule()) {
    local.open = nothingOpen();
  }
  return local.open;
}

/** A program may drop an attachment without disposing it, and expects its memory back. */
const dropped = new FinalizationRegistry<[Entry, () => void]>(
  ([entry, close]) => {
    entry.wasDropped = true;
    close();
  },
);

/**
 * Counts an attachment until it is closed, or until `region`, which it must keep, is collected. For
 * a thread's first, `make` gets a region of its own.
 */
export function openPrimitive<Kind extends string, P extends OpenPrimitive>(
  region: Region<Kind>,
  make: (region: Region<Kind>) => P,
): Opened<P> {
  if (!local.listensForExit && !IS_EXPLORED) listenForExit();
  const open = current();
  if (open.entries.size >= open.pruneAt) prune();
  const entry = open.entries.get(region.identity) ??
    {
      primitive: make(Region.attach(region.handle.kind, region.handle)),
      attachments: 0,
      wasDropped: false,
    };
  open.entries.set(region.identity, entry);
  const opened = shareIn(entry) as Opened<P>;
  if (!IS_EXPLORED) {
    dropped.register(region, [entry, opened.close], opened.close);
  }
  return opened;
}

/** Apart from `openPrimitive`, so that its closures do not keep the region alive. */
function shareIn(entry: Entry): Opened<OpenPrimitive> {
  let isOpen = true;
  entry.attachments++;
  const close = (): void => {
    if (!isOpen) return;
    isOpen = false;
    dropped.unregister(close);
    entry.attachments--;
    forgetIfUnused(entry);
  };
  const isLast = (): boolean => entry.attachments === 1;
  return { primitive: entry.primitive, isLast, close };
}

/** Counts the workers that this thread watches. */
export function countWatches(change: 1 | -1): void {
  current().watches += change;
  if (change < 0) prune();
}

/** Every primitive that this thread has open. */
export function openPrimitives(): OpenPrimitive[] {
  prune();
  return [...current().entries.values()].map(({ primitive }) => primitive);
}

/** Recovers each of `primitives` from `ending`. If a hook of the program throws, the rest still are. */
export function recoverAll(
  primitives: readonly OpenPrimitive[],
  ending: Ending,
): void {
  const errors = [];
  for (const primitive of primitives) {
    try {
      primitive.recover(ending);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}

/** The ending of the thread `id`, which was stopped from outside or else by `error`. */
export function killed(id: number, error?: unknown): Ending {
  const reason = error ??
    new Error(`A writer did not finish: ${describeThread(id)} was terminated`);
  return { threadId: id, wasKilled: true, failure: { reason } };
}

function forgetIfUnused({ primitive, attachments, wasDropped }: Entry): void {
  const open = current();
  const { region } = primitive;
  // The program may have put something else in memory of its own.
  if (region.isIntact) {
    if (attachments > 0 || !primitive.release(wasDropped)) return;
    // A supervisor may well hand all ends to its workers, and keep none.
    if (open.watches > 0 && primitive.isInUse) return;
  }
  open.entries.delete(region.identity);
}

function prune(): void {
  const open = current();
  for (const entry of [...open.entries.values()]) forgetIfUnused(entry);
  open.pruneAt = 2 * open.entries.size + FEW_ENTRIES;
}

function listenForExit(): void {
  local.listensForExit = true;
  if (TOO_OLD !== undefined && !IS_WORKER) {
    warnOnce(
      `${TOO_OLD}, so a worker that ends may hold the others up. Upgrade the runtime.`,
    );
  }
  onThreadExit((failure) =>
    recoverAll(openPrimitives(), {
      threadId: threadId(),
      wasKilled: false,
      failure,
    })
  );
  beforeTermination(() => recoverAll(openPrimitives(), killed(threadId())));
}
