/** Turns scripts over two queues and an Area into a case in which each value must be taken once. */
import assert from "node:assert/strict";
import { Area, AreaReader, AreaWriter, Queue } from "../../../mod.ts";
import { select, type Selectable, selectAsync } from "../../../mod.ts";
import type { AreaHandle, QueueHandle, WaitOptions } from "../../../mod.ts";
import type { Case, Review, Thread } from "../../../src/explore/case.ts";
import { beginSchedule } from "../../../src/explore/engine/intercept/thread_id.ts";
import { VICTIM } from "./kills.ts";
import { mapScripts } from "./scripts.ts";

/** The value that a victim may push to `a`. */
export const AT_RISK = 99;

type QueueName = "a" | "b";
type SourceName = QueueName | "feed";

/** A value that has been put in or taken. */
type Entry = readonly [source: SourceName, value: number];

interface Shared extends Record<QueueName, QueueHandle<"int32">> {
  readonly reader?: AreaHandle<"AreaReader", "int32">;
  readonly writer?: AreaHandle<"AreaWriter", "int32">;
}

export interface SelectCaseOptions {
  /** Whether there is an Area, for one thread to write and one to read to its end. */
  readonly hasFeed?: boolean;
  /** How many threads each side of a queue has. */
  readonly threads?: "one" | "many";
  /** Gives `b` another table than `a`, or has it attached without its table. */
  readonly b?: "foreign" | "bare";
}

/** One thread's calls. It attaches each source in one step, when it first uses it. */
export class Sources {
  readonly #shared: Shared;
  readonly #thread: Thread;
  readonly #queues: { [Name in QueueName]?: Queue<"int32"> } = {};
  #reader: AreaReader<"int32"> | undefined;

  constructor(shared: Shared, thread: Thread) {
    this.#shared = shared;
    this.#thread = thread;
  }

  queue(name: QueueName): Queue<"int32"> {
    return this.#queues[name] ??= this.#thread.uninterrupted(() =>
      Queue.attach(this.#shared[name])
    );
  }

  push(name: QueueName, value: number): void {
    this.queue(name).push(value);
    this.#note("put", [name, value]);
  }

  /** Pushes `value` and tries to pop it again, so that a select may be woken in vain. */
  pushAndSteal(name: QueueName, value: number): boolean {
    this.push(name, value);
    const stolen = this.queue(name).tryPop();
    if (stolen !== undefined) this.#note("taken", [name, stolen]);
    return stolen !== undefined;
  }

  pop(name: QueueName): void {
    this.#note("taken", [name, this.queue(name).pop()!]);
  }

  /** Writes the feed's only message. */
  writeAndClose(value: number): void {
    const { uninterrupted } = this.#thread;
    const writer = uninterrupted(() => AreaWriter.attach(this.#shared.writer!));
    writer.write(value);
    this.#note("put", ["feed", value]);
    writer.close();
  }

  /** The name of the source that gave a value, unless all are done. */
  select(names: SourceName[], options?: WaitOptions): SourceName | undefined {
    return this.#nameOf(names, select(this.#attach(names), options));
  }

  async selectAsync(
    names: SourceName[],
    options?: WaitOptions,
  ): Promise<SourceName | undefined> {
    return this.#nameOf(names, await selectAsync(this.#attach(names), options));
  }

  #attach(names: SourceName[]): Selectable[] {
    return this.#thread.uninterrupted(() =>
      names.map((name) =>
        name === "feed"
          ? this.#reader ??= AreaReader.attach(this.#shared.reader!)
          : this.queue(name)
      )
    );
  }

  #nameOf(
    names: SourceName[],
    taken: { index: number; value: unknown } | undefined,
  ): SourceName | undefined {
    if (taken === undefined) return undefined;
    this.#note("taken", [names[taken.index], taken.value as number]);
    return names[taken.index];
  }

  #note(what: "put" | "taken", entry: Entry): void {
    this.#thread.record(what, entry, () => {});
  }
}

export type SelectScript = (sources: Sources, thread: Thread) => unknown;

function setUp(options: SelectCaseOptions, maxThreads: number): Shared {
  const { hasFeed, threads } = options;
  const ring = { capacity: 2, type: "int32", maxThreads } as const;
  const create = () =>
    Queue.create({ ...ring, producers: threads, consumers: threads }).handle;
  const a = create();
  // The library then forgets its table.
  if (options.b === "foreign") beginSchedule();
  const b = create();
  if (options.b === "bare") {
    const { selectBuffer: _, ...bare } = b;
    beginSchedule();
    Queue.attach(bare)[Symbol.dispose]();
    return { a, b: bare };
  }
  if (!hasFeed) return { a, b };
  const { reader, writer } = Area.create({ ...ring, maxReaders: 2 });
  const shared = { a, b, reader: reader.share(), writer: writer.share() };
  reader.close();
  writer.close();
  return shared;
}

/** What has been put in is taken once or is still there. A push that was killed may have put its value. */
function check(shared: Shared, { history, killed }: Review): void {
  const all = (what: string) =>
    history.filter(({ name }) => name === what).map(({ input }) => `${input}`);
  const found = all("taken");
  for (const name of ["a", "b"] as const) {
    const isWhole = Queue.attach(shared[name])
      .tryMark((value) => void found.push(`${name},${value}`));
    assert(isWhole, "a call was left unfinished");
  }
  const put = all("put");
  const isAtRisk = (entry: string) =>
    killed.length > 0 && entry === `a,${AT_RISK}` && !put.includes(entry);
  const risked = found.findIndex(isAtRisk);
  if (risked >= 0) found.splice(risked, 1);
  assert.deepEqual(found.sort(), put.sort());
}

/** A thread called `victim` may be killed. */
export function selectCase(
  options: SelectCaseOptions,
  scripts: Readonly<Record<string, SelectScript>>,
): Case<Shared> {
  return {
    setup: () => setUp(options, Object.keys(scripts).length + 1),
    threads: mapScripts(
      scripts,
      (script) => (shared, thread) =>
        script(new Sources(shared, thread), thread),
    ),
    killable: VICTIM in scripts ? [VICTIM] : undefined,
    check,
  };
}
