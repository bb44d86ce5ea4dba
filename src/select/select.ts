/** Taking one value from whichever of several queues and readers has one. */
import type { AreaReader } from "../area/reader.ts";
import type { PayloadValues } from "../payload/types.ts";
import type { Queue } from "../queue/queue.ts";
import { DONE, mayAttemptAtOnce, retryInTurn } from "../wait/async_driver.ts";
import { settle } from "../wait/async_driver.ts";
import { block } from "../wait/blocking_driver.ts";
import { checkBlocking, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../wait/deadline.ts";
import { rejectAfterYield } from "../wait/event_loop.ts";
import { isOpen, sourcesOf, takeFromAny, type Taken } from "./attempt.ts";
import { WaitingSelect } from "./waiting_select.ts";

/** What a select can take a value from. */
export type Selectable =
  | Queue
  // With its private fields, a reader of one payload type is no `AreaReader` of any.
  | Pick<AreaReader, keyof AreaReader>;

/** The type of the values that a queue or a reader gives. */
export type SelectedValue<Source> = Source extends Queue<infer T, infer V>
  ? PayloadValues<V>[T]
  : Source extends AreaReader<infer T, infer V> ? PayloadValues<V>[T]
  : never;

/** The result of a select over `Sources`. Testing `index` narrows `value`. */
export type Selected<Sources extends readonly Selectable[]> = {
  [Index in keyof Sources]: {
    /** Where the source stands in the list. */
    index: Index extends `${infer Digits extends number}` ? Digits : number;
    /** What was taken from it. */
    value: SelectedValue<Sources[Index]>;
  };
}[number];

/** Like {@linkcode select}, without waiting: undefined if no source has a value now. */
export function trySelect<const Sources extends readonly Selectable[]>(
  sources: Sources,
): Selected<Sources> | undefined {
  return takeFromAny("trySelect", sources) as
    | Selected<Sources>
    | undefined;
}

/**
 * Takes exactly one value from one of `sources`, sleeping until one has a value. Those that have
 * values take turns. Those that are done are skipped, and once all are, the result is undefined.
 * One that has failed throws, as its `pop` or `read` would.
 *
 * ```ts
 * import { Queue, select } from "@quiesce/quiesce";
 *
 * const jobs = Queue.create<{ file: string }>({ capacity: 16 });
 * const stop = Queue.create({ capacity: 1, type: "int32" });
 * jobs.push({ file: "a.txt" });
 * const next = select([jobs, stop]);
 * if (next?.index === 0) console.log(next.value.file);
 * ```
 */
export function select<const Sources extends readonly Selectable[]>(
  sources: Sources,
  options?: WaitOptions,
): Selected<Sources> | undefined {
  checkBlocking("select", options);
  const taken = takeFromAny("select", sources);
  return (taken ?? blockForAny(sources, options)) as
    | Selected<Sources>
    | undefined;
}

/** Like {@linkcode select}, without blocking. One thread's calls with the same list are served in order. */
export function selectAsync<const Sources extends readonly Selectable[]>(
  sources: Sources,
  options?: AsyncWaitOptions,
): Promise<Selected<Sources> | undefined> {
  try {
    const deadline = Deadline.ofAsync("selectAsync", options);
    let orderKey = "";
    for (const { source } of sourcesOf("selectAsync", sources)) {
      orderKey += source.readOrderKey;
    }
    const taken = mayAttemptAtOnce(orderKey, deadline)
      ? takeFromAny("selectAsync", sources)
      : undefined;
    return (taken === undefined
      ? awaitAny(sources, orderKey, deadline)
      : settle(taken, deadline)) as Promise<Selected<Sources> | undefined>;
  } catch (error) {
    return rejectAfterYield(error);
  }
}

function blockForAny(
  sources: readonly Selectable[],
  options: WaitOptions | undefined,
): Taken | undefined {
  // A source that is done must not decide in which table this sleeps.
  const open = sourcesOf("select", sources).filter(isOpen);
  if (open.length === 0) return undefined;
  for (const { source } of open) source.checkMayBlock?.();
  const deadline = Deadline.of("select", options);
  const waiting = new WaitingSelect(sources, open, false);
  try {
    const taken = block(waiting, deadline, attemptOf, waiting, 0, 0);
    return taken === DONE ? undefined : taken;
  } finally {
    waiting.leave();
  }
}

function attemptOf(waiting: WaitingSelect): Taken | typeof DONE | undefined {
  return waiting.attempt();
}

function awaitAny(
  sources: readonly Selectable[],
  orderKey: string,
  deadline: Deadline,
): Promise<Taken | undefined> {
  const all = sourcesOf("selectAsync", sources);
  const waiting = new WaitingSelect(sources, all, true);
  const attempt = () => {
    const taken = waiting.attempt();
    if (taken !== undefined) waiting.leave();
    return taken;
  };
  return retryInTurn<Taken>(orderKey, waiting, deadline, attempt, (error) => {
    waiting.leave();
    return error;
  });
}
