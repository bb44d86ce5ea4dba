/** Every style of sending and receiving: blocking, async, cancelled and streamed. */
import {
  type AsyncWaitOptions,
  type BatchTarget,
  type PayloadType,
  type PayloadValues,
  TimeoutError,
} from "../../mod.ts";
import { mustHold } from "../oracles/violation.ts";
import type { WorkerContext } from "../runner/scenario.ts";
import type { Sink, Source } from "./area_as_queue.ts";
import type { Client } from "./client.ts";

/** Sends some of `values`, from the front, and returns their number. */
type SendStyle = <T extends PayloadType>(
  client: Pick<Client<T>, "sink">,
  values: PayloadValues[T][],
  self: WorkerContext,
) => number | Promise<number>;

/** Takes up to `most` values. */
type ReceiveStyle = <T extends PayloadType>(
  client: Pick<Client<T>, "source">,
  most: number,
  self: WorkerContext,
) => Taken<T> | Promise<Taken<T>>;

/** In the order of the calls, with `undefined` for one that found the channel done. */
type Taken<T extends PayloadType> = (PayloadValues[T] | undefined)[];

const NUMBER_ARRAYS: { [T in PayloadType]?: new (length: number) => unknown } =
  {
    int32: Int32Array,
    uint32: Uint32Array,
    float64: Float64Array,
    bigint64: BigInt64Array,
  };

/** Sends some of `values`, from the front, in one synchronous call, and returns their number. */
export function sendOnce<T extends PayloadType>(
  sink: Sink<T>,
  values: PayloadValues[T][],
  waits: boolean,
): number {
  const isBatch = values.length > 1;
  if (!waits) {
    return isBatch ? sink.tryPushMany(values) : +sink.tryPush(values[0]);
  }
  if (isBatch) sink.pushMany(values);
  else sink.push(values[0]);
  return values.length;
}

/** Takes up to `most` values in one synchronous call. A batch of numbers goes to a typed array. */
export function takeOnce<T extends PayloadType>(
  source: Source<T>,
  type: T,
  most: number,
  waits: boolean,
): PayloadValues[T][] {
  if (most === 1) {
    const value = waits ? source.pop() : source.tryPop();
    return value === undefined ? [] : [value];
  }
  const into = new (NUMBER_ARRAYS[type] ?? Array)(most) as BatchTarget<T>;
  const length = waits ? source.popMany(into) : source.tryPopMany(into);
  return Array.from({ length }, (_, i) => into[i] as PayloadValues[T]);
}

/** Makes a call that is soon timed out or aborted. Returns its error, unless it succeeded first. */
export async function callAndCancel(
  self: WorkerContext,
  call: (options: AsyncWaitOptions) => Promise<unknown>,
): Promise<{ count?: number } | undefined> {
  const controller = new AbortController();
  const aborts = self.random.chance(0.5);
  const pending = call(
    aborts
      ? { signal: controller.signal }
      : { timeoutMs: self.random.pick([0, 0, 0, 1]) },
  );
  self.jitter();
  controller.abort();
  try {
    await pending;
  } catch (error) {
    const expected = aborts
      ? (error as Error).name === "AbortError"
      : error instanceof TimeoutError;
    if (!expected) throw error;
    self.count("calls given up");
    return error as { count?: number };
  }
}

export const SEND_STYLES: Readonly<Record<string, SendStyle>> = {
  "blocking calls"({ sink }, values) {
    for (const value of values) sink.push(value);
    return values.length;
  },
  "a blocking batch"({ sink }, values) {
    sink.pushMany(values);
    return values.length;
  },
  "a non-blocking batch": ({ sink }, values) => sink.tryPushMany(values),
  async "async calls, all pending at once"({ sink }, values) {
    await Promise.all(values.map((value) => sink.pushAsync(value)));
    return values.length;
  },
  async "a cancelled call"({ sink }, [value], self) {
    const error = await callAndCancel(
      self,
      (options) => sink.pushAsync(value, options),
    );
    return error === undefined ? 1 : 0;
  },
  async "a cancelled batch"({ sink }, values, self) {
    const error = await callAndCancel(
      self,
      (options) => sink.pushManyAsync(values, options),
    );
    if (error === undefined) return values.length;
    mustHold(
      error.count !== undefined,
      "vague: a batch gave up without a count",
    );
    return error.count;
  },
  async "a stream"({ sink }, values) {
    // Closing the stream would close the channel.
    const stream = sink.writable().getWriter();
    await Promise.all(values.map((value) => stream.write(value)));
    return values.length;
  },
};

export const RECEIVE_STYLES: Readonly<Record<string, ReceiveStyle>> = {
  "blocking calls": ({ source }, length) =>
    Array.from({ length }, () => source.pop()),
  "a blocking batch"({ source }, most) {
    const into = new Array(most);
    return into.slice(0, source.popMany(into));
  },
  "async calls, all pending at once": ({ source }, length) =>
    Promise.all(Array.from({ length }, () => source.popAsync())),
  async "a cancelled call"<T extends PayloadType>(
    { source }: Pick<Client<T>, "source">,
    _: number,
    self: WorkerContext,
  ) {
    const taken: Taken<T> = [];
    await callAndCancel(
      self,
      async (options) => taken.push(await source.popAsync(options)),
    );
    return taken;
  },
  async "an async batch"({ source }, most) {
    const into = new Array(most);
    return into.slice(0, await source.popManyAsync(into));
  },
  async "for await"<T extends PayloadType>(
    { source }: Pick<Client<T>, "source">,
    most: number,
  ) {
    const taken: Taken<T> = [];
    for await (const value of source) if (taken.push(value) === most) break;
    return taken;
  },
  async "a stream"({ source }, length) {
    const stream = source.readable().getReader();
    const reads = await Promise.all(
      Array.from({ length }, () => stream.read()),
    );
    return reads.map(({ value }) => value);
  },
};
