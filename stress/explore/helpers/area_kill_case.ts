/**
 * Turns scripts of Area calls into a case in which a victim is killed. As in `areaCase`, and also:
 * the whole capacity must be left, and the Area must be destroyed with no end of the victim evicted.
 *
 * One end is called `watcher`. Its script runs as one step, after the recovery. As a reader, it
 * suspends when it attaches.
 */
import assert from "node:assert/strict";
import { AreaReader, AreaWriter } from "../../../mod.ts";
import type { Case, Review, Thread } from "../../../src/explore/case.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";
import { areaCase, type AreaCaseOptions } from "./area_case.ts";
import { type AreaScripts, type AreaShared, checkDrops } from "./area_case.ts";
import { MAX_MESSAGE, setUp } from "./area_case.ts";
import { afterExit, recoverAtOnce, type Recovery, VICTIM } from "./kills.ts";
import { hooksOf, RecordedReader } from "./recorded_area_ends.ts";
import { RecordedWriter } from "./recorded_area_ends.ts";
import { mapScripts } from "./scripts.ts";

const WATCHER = "watcher";

// How far the victim has come. A call has begun only with its first atomic step.
const ATTACHED = 0;
const CLOSING = 1;

export interface AreaKillOptions extends AreaCaseOptions {
  /** By default, {@linkcode recoverAtOnce}. */
  readonly recover?: Recovery;
  /** Whether the watcher may attach while the victim lives, which it must if that is to clean or make room. */
  readonly isWatcherEarly?: boolean;
  /** The messages that the victim writes or drops. A kill may lose the write, or the drop. */
  readonly atRisk?: readonly number[];
}

interface Shared extends AreaShared {
  readonly progress: Int32Array;
}

type RecordedEnd = RecordedReader | RecordedWriter;

function notingClose(thread: Thread, progress: Int32Array): Thread {
  return {
    ...thread,
    record: (name, input, fn) =>
      thread.record(name, input, () => {
        if (name.startsWith("close")) Atomics.store(progress, CLOSING, 1);
        return fn();
      }),
  };
}

/** Watches the victim. To the model, the recovery is the close that the victim did not begin. */
async function watchVictim(
  { end }: RecordedEnd,
  { writers, readers, progress }: Shared,
  thread: Thread,
  recover: Recovery,
): Promise<void> {
  const isWriter = VICTIM in writers;
  const closed = Promise.withResolvers<void>();
  thread.worker(VICTIM).once("exit", () => {
    if (progress[CLOSING] === 1) return;
    const name = isWriter ? "closeWriter" : "closeReader";
    thread.record(name, VICTIM, () => closed.promise);
  });
  await recover(thread);
  // An end that was never attached is still its maker's.
  if (progress[ATTACHED] === 0) {
    const { id } = (isWriter ? writers : readers)[VICTIM];
    thread.uninterrupted(() => end.evict(id));
  } else if (isWriter && progress[CLOSING] === 0 && end instanceof AreaReader) {
    assert.match(String(thread.uninterrupted(() => end.failure)), /terminated/);
  }
  closed.resolve();
  await closed.promise;
}

function threadOf<End extends RecordedEnd>(
  { recover = recoverAtOnce, isWatcherEarly }: AreaKillOptions,
  name: string,
  attach: (shared: Shared, thread: Thread) => End,
  script: (end: End) => unknown,
): (shared: Shared, thread: Thread) => unknown {
  function victim(shared: Shared, thread: Thread): unknown {
    return script(thread.uninterrupted(() => {
      shared.progress[ATTACHED] = 1;
      return attach(shared, notingClose(thread, shared.progress));
    }));
  }
  function watcher(shared: Shared, thread: Thread): unknown {
    return thread.uninterrupted(async () => {
      const end = attach(shared, thread);
      if (end instanceof RecordedReader) end.suspend();
      await watchVictim(end, shared, thread, recover);
      thread.uninterrupted(() => script(end));
    });
  }
  if (name === VICTIM) return victim;
  if (name === WATCHER) {
    return isWatcherEarly ? watcher : afterExit(VICTIM, watcher);
  }
  return (shared, thread) =>
    script(thread.uninterrupted(() => attach(shared, thread)));
}

/** Writes a whole lap, with no reader active, and returns its messages. */
function writeLap(writer: AreaWriter<"int32">): number[] {
  const lap = Array.from(
    { length: writer.capacity },
    (_, i) => MAX_MESSAGE - i,
  );
  assert.equal(writer.tryWriteMany(lap), lap.length, "a slot was lost");
  return lap;
}

function check(options: AreaKillOptions, shared: Shared, review: Review): void {
  const { history, killed } = review;
  const written = [...options.messages ?? []];
  if (shared.checkWriter !== undefined) {
    const writer = AreaWriter.attach(
      shared.checkWriter,
      hooksOf(shared.dropped),
    );
    written.push(...writeLap(writer));
    const handles = { ...shared.writers, ...shared.readers };
    for (const [name, { id }] of Object.entries(handles)) {
      if (name !== VICTIM) writer.evict(id);
    }
    writer.close();
  }
  checkDrops(shared, written, history, killed.length > 0 ? options.atRisk : []);
}

/** Unless `options.closes`, the surviving readers must end suspended, which leaves room for the check. */
export function areaKillCase(
  options: AreaKillOptions,
  scripts: AreaScripts,
): Case<Shared> {
  return {
    setup: () => ({ ...setUp(options, scripts), progress: sharedWords(2) }),
    threads: {
      ...mapScripts(
        scripts.writers,
        (script, name) =>
          threadOf(options, name, (shared, thread) => {
            const end = AreaWriter.attach(
              shared.writers[name],
              hooksOf(shared.dropped),
            );
            return new RecordedWriter(end, { ...shared, thread });
          }, script),
      ),
      ...mapScripts(
        scripts.readers,
        (script, name) =>
          threadOf(options, name, (shared, thread) => {
            const end = AreaReader.attach(
              shared.readers[name],
              hooksOf(shared.dropped),
            );
            return new RecordedReader(end, name, { ...shared, thread });
          }, script),
      ),
    },
    killable: [VICTIM],
    check: (shared, review) => check(options, shared, review),
    model: areaCase(options, scripts).model,
  };
}
