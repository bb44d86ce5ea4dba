import { test } from "node:test";
import * as fc from "fast-check";
import { Area } from "./area.ts";
import { AreaReader } from "./reader.ts";
import { assert } from "../harness/assert_fixture.ts";
import { PAYLOADS, RINGS } from "../ring/ring_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";

const MAX_READERS = 3;

/** An Area beside a plain log of slots, in which every reader is an index. */
class Twin {
  slots = [];
  open = [];
  dropped = [];
  destroyed = 0;
  hooks = {
    onDrop: (value) => {
      for (const { at, end } of this.readers) {
        assert.ok(end.suspended || this.dropped.length < at, "dropped early");
      }
      this.dropped.push(value);
    },
    onDestroy: () => this.destroyed++,
  };

  constructor(options) {
    const { writer, reader } = Area.create({
      ...options,
      ...this.hooks,
      maxReaders: MAX_READERS,
    });
    this.writer = writer;
    this.readers = [{ end: reader, at: 0 }];
  }

  /** The slots before the first open reservation. */
  get published() {
    const first = this.slots.findIndex(({ state }) => state === "open");
    return first < 0 ? this.slots : this.slots.slice(0, first);
  }

  get log() {
    return this.published.filter(({ state }) => state === "filled").map((
      { value },
    ) => value);
  }

  /** Holes take room for a while, so a write may be refused early only when there has been one. */
  append(values, wanted, state) {
    const held = this.readers.filter(({ end }) => !end.suspended).map((
      { at },
    ) => at);
    const used = this.slots.length - Math.min(this.published.length, ...held);
    const fits = Math.min(wanted, this.writer.capacity - used);
    if (!this.slots.some(({ state }) => state === "hole")) {
      assert.equal(values.length, fits);
    }
    const slots = values.map((value) => ({ value, state }));
    this.slots.push(...slots);
    return slots;
  }

  write(_, [value]) {
    this.append(this.writer.tryWrite(value) ? [value] : [], 1, "filled");
  }

  writeMany(_, batch) {
    this.append(
      batch.slice(0, this.writer.tryWriteMany(batch)),
      batch.length,
      "filled",
    );
  }

  reserve(_, batch) {
    const reservation = this.writer.tryReserveUpTo(batch.length);
    const slots = this.append(
      batch.slice(0, reservation?.length ?? 0),
      batch.length,
      "open",
    );
    slots.forEach(({ value }, i) => reservation.set(i, value));
    if (reservation) this.open.push({ reservation, slots });
  }

  settle(_, batch) {
    if (this.open.length === 0) return;
    const [{ reservation, slots }] = this.open.splice(
      batch.length % this.open.length,
      1,
    );
    const keeps = batch.length > 1;
    if (keeps) reservation.publish();
    else reservation.abandon();
    for (const slot of slots) slot.state = keeps ? "filled" : "hole";
  }

  read(reader) {
    if (reader.end.suspended) {
      return assert.throws(() => reader.end.tryRead(), /suspended/);
    }
    assert.deepEqual(reader.end.tryRead(), this.log[reader.at]);
    reader.at = Math.min(reader.at + 1, this.log.length);
  }

  readMany(reader, { length }) {
    if (reader.end.suspended) return;
    const into = new Array(length);
    into.length = reader.end.tryReadMany(into);
    assert.deepEqual(into, this.log.slice(reader.at, reader.at + length));
    reader.at += into.length;
  }

  slice(reader) {
    if (reader.end.suspended) return;
    const slice = Array.from(
      reader.end.slice(),
      (value) => value instanceof Uint8Array ? value.slice() : value,
    );
    assert.deepEqual(
      slice,
      this.log.slice(reader.at, reader.at + (slice.length || 1)),
    );
    reader.end.advance(slice.length);
    reader.at += slice.length;
  }

  toggle(reader) {
    if (!reader.end.suspended) return reader.end.suspend();
    reader.at += reader.end.resume();
    assert.ok(reader.at >= this.dropped.length);
  }

  join({ end }) {
    if (this.readers.length === MAX_READERS) {
      return assert.throws(() => end.share(), /maxReaders/);
    }
    const joined = AreaReader.attach(end.share(), this.hooks);
    this.readers.push({ end: joined, at: this.log.length - joined.lag });
  }

  leave(reader) {
    if (this.readers.length === 1) return;
    this.readers.splice(this.readers.indexOf(reader), 1);
    reader.end.close();
  }

  cleanup({ end }) {
    const before = this.dropped.length;
    assert.equal(end.cleanup(), this.dropped.length - before);
    const held = this.readers.filter(({ end }) => !end.suspended).map((
      { at },
    ) => at);
    assert.equal(this.dropped.length, Math.min(this.log.length, ...held));
  }

  check() {
    for (const { end, at } of this.readers) {
      assert.equal(end.lag, end.suspended ? 0 : this.log.length - at);
    }
  }

  tearDown() {
    this.writer.close();
    for (const slot of this.open.flatMap(({ slots }) => slots)) {
      slot.state = "hole";
    }
    this.check();
    while (this.readers.length > 0) {
      assert.equal(this.destroyed, 0);
      this.readers.pop().end.close();
    }
    assert.deepEqual([this.dropped, this.destroyed], [this.log, 1]);
  }
}

const CALLS =
  "write writeMany reserve settle settle read readMany readMany slice toggle join leave cleanup"
    .split(" ");

for (const { options, values } of PAYLOADS) {
  test(`${options.type}: an Area behaves as a log with a cursor for each reader`, async () => {
    const call = fc.tuple(
      fc.constantFrom(...CALLS),
      fc.nat(5),
      fc.array(values, { minLength: 1, maxLength: 4 }),
    );
    await fc.assert(
      fc.property(
        RINGS,
        fc.array(call, { minLength: 80, maxLength: 120 }),
        (ring, calls) => {
          const twin = new Twin({ ...options, ...ring });
          for (const [name, who, batch] of calls) {
            twin[name](twin.readers[who % twin.readers.length], batch);
            twin.check();
          }
          twin.tearDown();
        },
      ),
      { ...QUICK, numRuns: options.type === "int32" ? 400 : 20 },
    );
  });
}
