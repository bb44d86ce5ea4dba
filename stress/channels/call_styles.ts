/** Every manner of sending and receiving: blocking, awaited, impatient and streamed. */
import {
  type AsyncWaitOptions,
  type PayloadType,
  type PayloadValues,
  TimeoutError,
} from "../../mod.ts";
import { mustHold } from "../oracles/violation.ts";
import type { Actor } from "../runner/scenario.ts";
import type { Peer } from "./client.ts";

/** Sends some of `values`, from the front, and returns their number. */
type Sending = <T extends PayloadType>(
  peer: Peer<T>,
  values: PayloadValues[T][],
  self: Actor,
) => number | Promise<number>;

/** Takes up to `most` values. */
type Receiving = <T extends PayloadType>(
  peer: Peer<T>,
  most: number,
  self: Actor,
) => Taken<T> | Promise<Taken<T>>;

/** In the order of the calls, with `undefined` for one that found the channel done. */
type Taken<T extends PayloadType> = (PayloadValues[T] | undefined)[];

/** Makes a call that is soon timed out or aborted. Returns its error, if it came to that. */
async function impatiently(
  self: Actor,
  call: (options: AsyncWaitOptions) => Promise<unknown>,
): Promise<{ count?: number } | undefined> {
  const controller = new AbortController();
  const aborts = self.random.chance(0.5);
  const pending = call(
    aborts ? controller : { timeoutMs: self.random.pick([0, 0, 0, 1]) },
  );
  self.dally();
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

export const SENDING: Readonly<Record<string, Sending>> = {
  "blocking calls"({ outlet }, values) {
    for (const value of values) outlet.push(value);
    return values.length;
  },
  "a blocking batch"({ outlet }, values) {
    outlet.pushMany(values);
    return values.length;
  },
  "a tried batch": ({ outlet }, values) => outlet.tryPushMany(values),
  async "async calls, all pending at once"({ outlet }, values) {
    await Promise.all(values.map((value) => outlet.pushAsync(value)));
    return values.length;
  },
  async "an impatient call"({ outlet }, [value], self) {
    const error = await impatiently(
      self,
      (options) => outlet.pushAsync(value, options),
    );
    return error === undefined ? 1 : 0;
  },
  async "an impatient batch"({ outlet }, values, self) {
    const error = await impatiently(
      self,
      (options) => outlet.pushManyAsync(values, options),
    );
    if (error === undefined) return values.length;
    mustHold(
      error.count !== undefined,
      "vague: a batch gave up without a count",
    );
    return error.count;
  },
  async "a stream"({ outlet }, values) {
    // Closing the stream would close the channel.
    const stream = outlet.writable().getWriter();
    await Promise.all(values.map((value) => stream.write(value)));
    return values.length;
  },
};

export const RECEIVING: Readonly<Record<string, Receiving>> = {
  "blocking calls": ({ inlet }, length) =>
    Array.from({ length }, () => inlet.pop()),
  "a blocking batch"({ inlet }, most) {
    const into = new Array(most);
    return into.slice(0, inlet.popMany(into));
  },
  "async calls, all pending at once": ({ inlet }, length) =>
    Promise.all(Array.from({ length }, () => inlet.popAsync())),
  async "an impatient call"<T extends PayloadType>(
    { inlet }: Peer<T>,
    _: number,
    self: Actor,
  ) {
    const taken: Taken<T> = [];
    await impatiently(
      self,
      async (options) => taken.push(await inlet.popAsync(options)),
    );
    return taken;
  },
  async "an async batch"({ inlet }, most) {
    const into = new Array(most);
    return into.slice(0, await inlet.popManyAsync(into));
  },
  async "for await"<T extends PayloadType>({ inlet }: Peer<T>, most: number) {
    const taken: Taken<T> = [];
    for await (const value of inlet) if (taken.push(value) === most) break;
    return taken;
  },
  async "a stream"({ inlet }, length) {
    const stream = inlet.readable().getReader();
    const reads = await Promise.all(
      Array.from({ length }, () => stream.read()),
    );
    return reads.map(({ value }) => value);
  },
};
