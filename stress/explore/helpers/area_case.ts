/**
 * Turns scripts of Area calls into a case. Its history must be linearizable against
 * `broadcastModel`, each message must be dropped once, and then the Area must be destroyed once.
 */
import assert from "node:assert/strict";
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../../mod.ts";
import type { Case } from "../../../src/explore/case.ts";
import type { Call } from "../../../src/explore/history.ts";
import { broadcastModel } from "../../../src/explore/models/broadcast.ts";
import { acceptedBy } from "../../../src/explore/models/rules.ts";
import {
  DESTROYED,
  hooksOf,
  type ScriptContext,
} from "./recorded_area_ends.ts";
import { RecordedReader, RecordedWriter } from "./recorded_area_ends.ts";
import { mapScripts, startBelow } from "./scripts.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";

/** Messages are numbers from 1 to this. */
export const MAX_MESSAGE = 12;

export interface AreaCaseOptions {
  readonly capacity: number;
  /** What has been written at the start. */
  readonly messages?: readonly number[];
  /** The counters cross this with the second write, counting those of `messages`. */
  readonly wrapAt?: number;
  /** Entries of the reader table beyond those of the threads. */
  readonly spareReaders?: number;
  /** Whether the scripts close every end. Otherwise one more writer stays open for the check. */
  readonly closes?: boolean;
}

export interface AreaScripts {
  readonly writers: Readonly<Record<string, (end: RecordedWriter) => unknown>>;
  readonly readers: Readonly<Record<string, (end: RecordedReader) => unknown>>;
}

export interface AreaShared extends Omit<ScriptContext, "thread"> {
  /** Names the buffer in traces. */
  readonly area: SharedArrayBuffer;
  readonly writers: Record<string, AreaHandle<"AreaWriter", "int32">>;
  readonly readers: Record<string, AreaHandle<"AreaReader", "int32">>;
  readonly checkWriter?: AreaHandle<"AreaWriter", "int32">;
}

/** `encode` turns a message into a value of the type that `overrides` gives the Area. */
export function setUp(
  options: AreaCaseOptions,
  scripts: Record<keyof AreaScripts, Readonly<Record<string, unknown>>>,
  overrides: object = {},
  encode = (message: number): number => message,
): AreaShared {
  const { capacity, messages = [], wrapAt, spareReaders = 0 } = options;
  const dropped = sharedWords(MAX_MESSAGE + 1);
  const { writer, reader } = Area.create({
    capacity,
    type: "int32",
    maxReaders: Object.keys(scripts.readers).length + 1 + spareReaders,
    maxThreads: Object.keys(scripts.writers).length + 2,
    ...startBelow(wrapAt),
    onDrop() {},
    onDestroy() {},
    ...overrides,
  });
  for (let i = 1; wrapAt !== undefined && i < 2 * capacity; i++) {
    writer.write(encode(-1));
    reader.read();
    reader.cleanup();
  }
  const writers = mapScripts(scripts.writers, () => writer.share());
  const readers = mapScripts(scripts.readers, () => reader.share());
  const checkWriter = options.closes ? undefined : writer.share();
  writer.writeMany(messages.map(encode));
  writer.close();
  reader.close();
  const [{ buffer: area }] = Object.values(readers);
  return {
    area,
    writers,
    readers,
    checkWriter,
    dropped,
    syncWords: sharedWords(1),
  };
}

/** Each message that was written must have been dropped, and no other, but for the `uncertain` ones. */
export function checkDrops(
  { dropped }: AreaShared,
  messages: readonly unknown[],
  history: readonly Call[],
  uncertain: readonly number[] = [],
): void {
  const written = history
    .filter(({ name, error }) => /^(try)?write/i.test(name) && !error)
    .flatMap(acceptedBy).concat(messages);
  for (let message = 1; message <= MAX_MESSAGE; message++) {
    if (uncertain.includes(message)) continue;
    assert(
      dropped[message] === Number(written.includes(message)),
      `message ${message} was dropped ${dropped[message]} times`,
    );
  }
  assert(dropped[DESTROYED] === 1, "the Area was not destroyed");
}

export function areaCase(
  options: AreaCaseOptions,
  scripts: AreaScripts,
): Case<AreaShared> {
  const { capacity, messages = [] } = options;
  return {
    setup: () => setUp(options, scripts),
    threads: {
      ...mapScripts(scripts.writers, (script, name) => (shared, thread) => {
        const end = thread.uninterrupted(() =>
          AreaWriter.attach(shared.writers[name], hooksOf(shared.dropped))
        );
        return script(new RecordedWriter(end, { ...shared, thread }));
      }),
      ...mapScripts(scripts.readers, (script, name) => (shared, thread) => {
        const end = thread.uninterrupted(() =>
          AreaReader.attach(shared.readers[name], hooksOf(shared.dropped))
        );
        return script(new RecordedReader(end, name, { ...shared, thread }));
      }),
    },
    // Ends are closed only now, since closing wakes sleepers and would hide a lost wake-up.
    check(shared, { history }) {
      if (shared.checkWriter !== undefined) {
        const checkWriter = AreaWriter.attach(
          shared.checkWriter,
          hooksOf(shared.dropped),
        );
        const handles = { ...shared.writers, ...shared.readers };
        const joined = history.filter(({ name }) => name === "join");
        for (const { id } of Object.values(handles)) checkWriter.evict(id);
        for (const { output } of joined) checkWriter.evict(output as number);
        checkWriter.close();
      }
      checkDrops(shared, messages, history);
    },
    model: broadcastModel({
      capacity,
      messages,
      readers: Object.keys(scripts.readers),
      writers: Object.keys(scripts.writers).length + (options.closes ? 0 : 1),
      lenient: true,
    }),
  };
}
