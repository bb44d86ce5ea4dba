/** Needs a C compiler, libgc, a JDK and the Disruptor. */
import { delimiter } from "node:path";
import { test } from "node:test";
import { assert } from "../../../src/harness/assert_fixture.ts";
import { withFolder } from "../../../src/harness/folder_fixture.ts";
import { planSteps } from "../../runner/plan.ts";
import { assertMeasures } from "../../runner/trials_fixture.ts";
import { PEERS } from "../mod.ts";
import { JAR } from "./disruptor.ts";
import { runTool, sourcePath } from "./driver.ts";

for (
  const name of [
    "queue/C ring",
    "area/Disruptor",
    "area-batch/Disruptor",
    "collect/Boehm",
  ]
) {
  test(`${name} builds, and does the verified work`, () =>
    withFolder(async (scratch) => {
      const steps = planSteps({
        names: [name],
        threads: [1, 2, 3],
        small: true,
        peers: PEERS,
      });
      assert.match(await steps[0].subject.prepare!(scratch), /\d+\.\d+/);
      await assertMeasures(steps, scratch);
    }));
}

test("the JVM puts 128 bytes on each side of a reader's counters", () =>
  withFolder(async (folder) => {
    const sources = ["Broadcast.java", "testdata/ReaderLayout.java"].map(
      sourcePath,
    );
    await runTool(["javac", "-cp", JAR, "-d", folder, ...sources], "");
    const classes = JAR + delimiter + folder;
    const bytes = await runTool(["java", "-cp", classes, "ReaderLayout"], "");
    assert.deepEqual(
      bytes.split(" ").map((size) => size >= 128),
      [true, true],
      bytes,
    );
  }));
