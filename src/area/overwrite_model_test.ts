import { test } from "node:test";
import * as fc from "fast-check";
import { Area } from "./area.ts";
import { AreaReader } from "./reader.ts";
import { AreaWriter } from "./writer.ts";
import { assert } from "../harness/assert_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import { UNIT_BYTES, unitsOf } from "../payload/store.ts";
import { messageOf } from "../payload/value/value_fixture.ts";
import { PAYLOADS, RINGS } from "../ring/ring_fixture.ts";

const MAX_READERS = 3;
const BYTE_LENGTHS = {
  bytes: (value) => value.length,
  string: (value) => new TextEncoder().encode(value).length,
  json: (value) => BYTE_LENGTHS.string(JSON.stringify(value)),
  value: (value) => messageOf(value).length,
};

const valuesIn = (slots) =>
  slots.filter(({ state }) => state === "filled").map(({ value }) => value);

/** An Area beside a log of slots, of which it must hold exactly the newest that fit. */
class OverwritingTwin {
  slots = [];
  reservations = [];
  /** The slots before it have been overwritten. */
  oldest = 0;
  dropped = [];

  constructor(options, hasHook) {
    this.options = options;
    this.hooks = hasHook ? { onDrop: (value) => this.dropped.push(value) } : {};
    const { writer, reader } = Area.create({
      ...options,
      ...this.hooks,
      overflow: "overwrite",
      maxReaders: MAX_READERS,
    });
    this.writers = [writer];
    this.readers = [{ end: reader, next: 0, missed: 0 }];
  }

  get published() {
    const first = this.slots.findIndex(({ state }) => state === "open");
    return first < 0 ? this.slots.length : first;
  }

  get log() {
    return valuesIn(this.slots.slice(0, this.published));
  }

  /** How many slots a claim can get. */
  get room() {
    return this.options.capacity - (this.slots.length - this.published);
  }

  get overflows() {
    const { capacity, maxBytes, type } = this.options;
    const held = this.slots.slice(this.oldest);
    const add = (sum, { value }) => sum + unitsOf(BYTE_LENGTHS[type](value));
    return held.length > capacity ||
      (maxBytes && held.reduce(add, 0) * UNIT_BYTES > maxBytes);
  }

  nextOf(reader) {
    const overwritten = valuesIn(this.slots.slice(0, this.oldest)).length;
    return Math.max(reader.next, overwritten);
  }

  append(values, state) {
    const slots = values.map((value) => ({ value, state }));
    this.slots.push(...slots);
    while (this.overflows) this.oldest++;
    return slots;
  }

  write({ writer, batch: [value] }) {
    const fits = this.room > 0;
    assert.equal(writer.tryWrite(value), fits);
    this.append(fits ? [value] : [], "filled");
  }

  writeMany({ writer, batch }) {
    const fitting = this.reservations.length
      ? batch.slice(0, this.room)
      : batch;
    assert.equal(writer.tryWriteMany(batch), fitting.length);
    this.append(fitting, "filled");
  }

  reserve({ writer, batch }) {
    if (this.options.maxBytes) return;
    const most = Math.min(batch.length, 3);
    const fitting = batch.slice(0, Math.min(most, this.room));
    const reservation = writer.tryReserveUpTo(most);
    assert.equal(reservation?.length ?? 0, fitting.length);
    if (!reservation) return;
    fitting.forEach((value, i) => reservation.set(i, value));
    this.reservations.push([reservation, this.append(fitting, "open")]);
  }

  settle({ batch }) {
    const [reservation, slots] = this.reservations.shift() ?? [];
    if (!reservation) return;
    const state = batch.length > 3 ? "filled" : "hole";
    reservation[state === "filled" ? "publish" : "abandon"]();
    for (const slot of slots) slot.state = state;
    if (state === "hole" && slots.includes(this.slots.at(-1))) {
      this.slots.length -= slots.length;
    }
  }

  /** Moves `reader` over up to `most` messages with no hole between them, and returns those. */
  take(reader, most) {
    const next = this.nextOf(reader);
    const published = this.slots.slice(0, this.published);
    const first = published.filter(({ state }) => state === "filled")[next];
    const run = first ? published.slice(published.indexOf(first)) : [];
    const hole = run.findIndex(({ state }) => state === "hole");
    const values = valuesIn(
      run.slice(0, hole < 0 ? most : Math.min(hole, most)),
    );
    reader.missed += next - reader.next;
    reader.next = next + values.length;
    return values;
  }

  read({ reader }) {
    if (reader.end.suspended) return;
    assert.deepEqual(reader.end.tryRead(), this.take(reader, 1)[0]);
  }

  readMany({ reader, batch: { length } }) {
    if (reader.end.suspended) return;
    const isTyped = this.options.type === "int32" && length % 2 === 0;
    const into = isTyped ? new Int32Array(length) : new Array(length);
    const values = [...into.slice(0, reader.end.tryReadMany(into))];
    assert.deepEqual(values, this.take(reader, length));
  }

  /** How much is kept for a suspended reader depends on when writers have cleaned. */
  toggle({ reader }) {
    if (!reader.end.suspended) return reader.end.suspend();
    const missed = reader.end.resume();
    reader.missed += missed;
    reader.next += missed;
    assert.equal(reader.next, this.nextOf(reader));
  }

  join({ reader }) {
    if (this.readers.length === MAX_READERS) this.readers.shift().end.close();
    else {
      const end = AreaReader.attach(reader.end.share(), this.hooks);
      this.readers.push({ end, next: this.log.length - end.lag, missed: 0 });
    }
  }

  share({ writer }) {
    if (this.writers.length === 1) {
      this.writers.push(AreaWriter.attach(writer.share(), this.hooks));
    } else if (this.reservations.length === 0) this.writers.shift().close();
  }

  cleanup({ reader }) {
    reader.end.cleanup();
  }

  call(name, who, batch) {
    const { readers, writers } = this;
    const reader = readers[who % readers.length];
    this[name]({ reader, writer: writers[who % writers.length], batch });
    const { length } = this.log;
    for (const reader of readers) {
      const { lag, missed, suspended } = reader.end;
      assert.deepEqual({ lag, missed }, {
        lag: suspended ? 0 : length - this.nextOf(reader),
        missed: reader.missed,
      });
    }
  }

  tearDown() {
    while (this.reservations.length > 0) this.settle({ batch: [] });
    for (const writer of this.writers) writer.close();
    for (const { end, next, missed } of this.readers) {
      if (end.suspended) end.resume();
      const rest = [...end];
      assert.equal(next + rest.length + end.missed - missed, this.log.length);
      end.close();
    }
    if (this.hooks.onDrop) assert.deepEqual(this.dropped, this.log);
  }
}

const CALLS =
  "write write writeMany reserve settle settle read readMany toggle join share cleanup"
    .split(" ");

/** `optionsFor` gets the values that will be written. */
function behavesAsALog(name, values, optionsFor, numRuns) {
  test(`${name}: an Area that overwrites holds the newest messages that fit`, () => {
    const call = fc.tuple(
      fc.constantFrom(...CALLS),
      fc.nat(5),
      fc.array(fc.nat(11), { minLength: 1, maxLength: 5 }),
    );
    const property = fc.property(
      RINGS,
      fc.boolean(),
      fc.array(values, { minLength: 12, maxLength: 12 }),
      fc.array(call, { minLength: 60, maxLength: 80 }),
      (ring, hasHook, pool, calls) => {
        const options = { ...ring, ...optionsFor(pool) };
        const twin = new OverwritingTwin(options, hasHook);
        for (const [name, who, picks] of calls) {
          twin.call(name, who, picks.map((pick) => pool[pick]));
        }
        twin.tearDown();
      },
    );
    fc.assert(property, { ...QUICK, numRuns });
  });
}

for (const { options, values } of PAYLOADS) {
  const { type } = options;
  behavesAsALog(type, values, () => options, type === "int32" ? 120 : 12);
  if (options.maxValueBytes === undefined) continue;
  // The store is just larger than the largest value.
  behavesAsALog(`${type} in a store`, values, (pool) => {
    const units = unitsOf(Math.max(...pool.map(BYTE_LENGTHS[type])));
    return { type, maxBytes: (units + 2) * UNIT_BYTES };
  }, 12);
}
