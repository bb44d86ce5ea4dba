/** A place that is dropped, at moments that no real garbage collection can be made to hit. */
import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { Region } from "../memory/region.ts";
import { isAvailable, TAKEN } from "../memory/thread_table.ts";
import { threadId } from "../runtime/this_thread.ts";
import { ENTRY, Gate } from "./gate.ts";
import { GcGuard } from "./guard.ts";
import { OpenGate } from "./open_gate.ts";

/** A guard whose only place is one that this thread has dropped. */
function dropped() {
  const guard = GcGuard.create();
  guard[Symbol.dispose]();
  const { handle } = guard;
  const region = Region.attach("GcGuard", handle);
  const open = new OpenGate(region);
  const { id } = open.join();
  open.release(true);
  return { handle, region, open, id, view: new Gate(region) };
}

test("a thread whose place is dropped holds nothing, so it gets no time to stop", () => {
  const { open } = dropped();
  assert.equal(open.graceMsOf(threadId()), 0);
  open.join();
  assert.ok(open.graceMsOf(threadId()) > 0);
});

test("a scan does not miss a place that is taken and dropped again behind it", () => {
  const { open, view: { threads } } = dropped();
  const isUsed = (place) => !isAvailable(place);
  assert.ok(threads.surelyHasNone(isUsed));
  const comeAndGo = (place) => (open.join(), open.release(true), isUsed(place));
  assert.ok(!threads.surelyHasNone(comeAndGo));
});

test("evict finds a thread that takes its place again meanwhile", () => {
  const { view, id } = dropped();
  const { threads } = view;
  threads.find = () => {
    delete threads.find;
    const place = threads.find(id);
    assert.ok(threads.change(place, TAKEN, place.owner));
    return place;
  };
  assert.ok(view.evict(id));
  assert.equal(threads.find(id), undefined);
});

test("the async call of a disposed attachment leaves the hold of the next one alone", async () => {
  const { handle, region, id } = dropped();
  const first = GcGuard.attach(handle);
  const collector = Gate.join(region);
  const round = collector.tryClose(collector.state);
  const waiting = first.acquireAsConsumerAsync(() => {});
  first[Symbol.dispose]();
  collector.open(round, ENTRY);
  const next = GcGuard.attach(handle);
  assert.equal(next.id, id);
  const hold = next.tryHoldAsConsumer();
  await assert.rejects(waiting, /disposed/);
  assert.equal(next.state.consumers, 1);
  hold[Symbol.dispose]();
});
