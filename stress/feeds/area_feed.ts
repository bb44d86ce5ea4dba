/**
 * Writers overtake readers of every speed, which also suspend, and leave and join again. What a
 * reader gets must be whole and in order, and `missed` must count exactly the rest.
 */
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import { type PayloadType, select } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import { sinkOf, sourceOf } from "../channels/area_as_queue.ts";
import { sendOnce, takeOnce } from "../channels/call_styles.ts";
import { batchSize } from "../channels/traffic.ts";
import { checkFeed, type FeedLog, FeedRecorder } from "../oracles/feed.ts";
import { checkLongText, longTextOf } from "../oracles/long_text.ts";
import { MAX_TEXT_BYTES } from "../oracles/long_text.ts";
import { messageId } from "../oracles/message_id.ts";
import { checkPayload, MAX_PAYLOAD_BYTES } from "../oracles/payloads.ts";
import { payloadOf } from "../oracles/payloads.ts";
import { mustHold } from "../oracles/violation.ts";
import { BOUNDARIES } from "../oracles/wrap.ts";
import { groupOf, type MainContext } from "../runner/scenario.ts";
import type { Scenario, WorkerContext } from "../runner/scenario.ts";
import { type Counter, countOf, createCounter } from "../support/counter.ts";
import { increment, sleep, waitForCount } from "../support/counter.ts";

/** An odd number of them, so that each meets one writer and several. */
const PAYLOADS = [
  { type: "string", maxValueBytes: MAX_TEXT_BYTES },
  { type: "string", maxBytes: 3 * MAX_TEXT_BYTES },
  { type: "bigint64" },
  { type: "value", maxBytes: 2000 },
  { type: "bytes", maxValueBytes: MAX_PAYLOAD_BYTES },
  { type: "int32" },
  { type: "bytes", maxBytes: 4 * MAX_PAYLOAD_BYTES },
] as const;
const CAPACITIES = [1, 3, 16, 100];
const WRITERS = [1, 3];
const MESSAGES = 1500;
const RESERVE_CHANCE = 0.1;
const ABANDON_CHANCE = 0.3;
const SUSPEND_CHANCE = 0.05;
const REJOIN_CHANCE = 0.02;
const SLOW_READ_MS = 0.3;

/** The readers take these in turn. One that has stalled reads nothing until the writers are done. */
const HABITS = ["fast", "slow", "restless", "stalled"] as const;

interface Props<Kind extends "AreaWriter" | "AreaReader"> {
  readonly handle: AreaHandle<Kind, PayloadType>;
  readonly type: PayloadType;
  /** An Area with a store refuses reservations. */
  readonly hasStore: boolean;
  readonly writers: number;
  /** No less than the number of messages written so far. */
  readonly offered: Counter;
  readonly stopped: Counter;
}

/** Strings are long, so that a copy takes long enough to be overwritten. */
function messageOf(type: PayloadType, id: number): unknown {
  return type === "string" ? longTextOf(id) : payloadOf(type, id);
}

function checkMessage(type: PayloadType, message: unknown): number {
  return type === "string"
    ? checkLongText(message as string)
    : checkPayload(type, message);
}

function writer(props: Props<"AreaWriter">, self: WorkerContext): number {
  const { type, writers, offered } = props;
  const { random } = self;
  const end = AreaWriter.attach(props.handle);
  const sink = sinkOf(end);
  const fillInPlace = (messages: unknown[]): number => {
    const reservation = end.reserveUpTo(messages.length);
    const { length } = reservation;
    for (let i = 0; i < length; i++) reservation.set(i, messages[i]);
    if (!random.chance(ABANDON_CHANCE)) return reservation.publish(), length;
    reservation.abandon();
    return 0;
  };
  let sent = 0;
  self.doing(`writing to an Area of ${type}`);
  while (sent < MESSAGES / writers) {
    const messages = Array.from(
      { length: batchSize(random) },
      (_, i) => messageOf(type, messageId(writers, self.index, sent + i)),
    );
    increment(offered, messages.length);
    const accepted = !props.hasStore && random.chance(RESERVE_CHANCE)
      ? fillInPlace(messages)
      : sendOnce(sink, messages, random.chance(0.7));
    increment(offered, accepted - messages.length);
    sent += accepted;
    self.jitter();
  }
  end.close();
  increment(props.stopped);
  self.count("values", sent);
  return sent;
}

/** Makes one call that reads. */
async function readSome(
  end: AreaReader,
  type: PayloadType,
  { random }: WorkerContext,
): Promise<unknown[]> {
  if (random.chance(0.9)) {
    return takeOnce(sourceOf(end), type, batchSize(random), random.chance(0.7));
  }
  const message = random.chance(0.5)
    ? await end.readAsync()
    : select([end])?.value;
  return message === undefined ? [] : [message];
}

function suspendAndResume(end: AreaReader, self: WorkerContext): void {
  const before = end.missed;
  end.suspend();
  self.jitter();
  const missed = end.resume();
  mustHold(
    end.missed === before + missed,
    `lost or doubled: resume counted ${missed}, and missed went from ${before} to ${end.missed}`,
  );
}

async function reader(
  { handle, type, writers, offered, stopped }: Props<"AreaReader">,
  self: WorkerContext,
): Promise<FeedLog> {
  const { random } = self;
  const habit = HABITS[(self.index + self.cyclesDone) % HABITS.length];
  let end = AreaReader.attach(handle);
  let recorder = new FeedRecorder(writers, 0);
  self.doing(`reading an Area of ${type}, as one that is ${habit}`);
  if (habit === "stalled") waitForCount(stopped, writers);
  while (!end.done) {
    if (habit === "slow") sleep(SLOW_READ_MS);
    if (habit !== "fast" && random.chance(SUSPEND_CHANCE)) {
      suspendAndResume(end, self);
    }
    if (habit === "restless" && random.chance(REJOIN_CHANCE)) {
      const next = end.share();
      recorder = new FeedRecorder(writers, countOf(offered));
      end.close();
      // It may be overtaken before it is attached.
      self.jitter();
      end = AreaReader.attach(next);
      self.count("joins");
    }
    const messages = await readSome(end, type, self);
    recorder.see(
      messages.map((message) => checkMessage(type, message)),
      end.missed,
    );
    self.count("read", messages.length);
  }
  recorder.see([], end.missed);
  self.count("missed", end.missed);
  end.close();
  return recorder.log;
}

export const AREA_FEED_ROLES: Scenario["roles"] = { writer, reader };

export async function runAreaFeed(
  main: MainContext,
  cycle: number,
): Promise<void> {
  const payload = PAYLOADS[cycle % PAYLOADS.length];
  const writers = WRITERS[cycle % WRITERS.length];
  const options = {
    ...payload,
    capacity: main.random.pick(CAPACITIES),
    maxReaders: 2 * main.threads,
    overflow: "overwrite",
    [START_AT]: main.random.pick(BOUNDARIES),
  } as const;
  const area = Area.create<PayloadType>(options);
  const shared = {
    type: payload.type,
    hasStore: "maxBytes" in payload,
    writers,
    offered: createCounter(),
    stopped: createCounter(),
  };
  const groups = [
    groupOf(
      writers,
      writer,
      () => ({ ...shared, handle: area.writer.share() }),
    ),
    groupOf(
      main.threads,
      reader,
      () => ({ ...shared, handle: area.reader.share() }),
    ),
  ] as const;
  area.writer.close();
  area.reader.close();
  const [sent, logs] = await main.runPhase(...groups);
  checkFeed(logs, sent);
}
