import { hostname } from "node:os";
import { test } from "node:test";
import { assert } from "../assert_fixture.ts";
import { createHeader } from "./header.ts";

test("createHeader() describes this machine and runtime, and not whose they are", async () => {
  const header = await createHeader(undefined);
  const { label, complete, machine, software } = header;
  assert.equal(complete, false);
  assert.equal(software.runtime, "Bun" in globalThis ? "bun" : "deno");
  assert.equal(label, `${software.runtime} ${software.runtimeVersion}`);
  assert.ok(machine.usableCores <= machine.logicalCores);
  assert.ok(
    machine.busyCores >= 0 && machine.busyCores <= machine.logicalCores,
  );
  assert.ok(machine.memoryBytes > 2 ** 26);
  assert.ok(!JSON.stringify(header).includes(`"${hostname()}"`));
});
