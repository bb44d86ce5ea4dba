import process from "node:process";
import { test } from "node:test";
import { relaunchCommand } from "../../runtime/relaunch.ts";
import { assert } from "../assert_fixture.ts";
import { runProgram } from "../program.ts";
import { signOfLoad } from "./machine.ts";

test("the cores in use decide whether a machine is busy, and else the load average", () => {
  for (
    const [machine, sign] of [
      [{ logicalCores: 2, busyCores: 0.9, load: 0 }, "0.9 of 2 cores in use"],
      [{ logicalCores: 2, busyCores: 0.1, load: 3 }, undefined],
      [{ logicalCores: 1, busyCores: 0.3, load: 0 }, undefined],
      [{ logicalCores: 64, busyCores: 2, load: 2 }, undefined],
      [{ logicalCores: 2, load: 1 }, "load 1 on 2 cores"],
      [{ logicalCores: 2, load: 0.9 }, undefined],
      [{ logicalCores: 2, load: null }, undefined],
    ]
  ) assert.equal(signOfLoad(machine), sign, JSON.stringify(machine));
});

test("bench and stress warn of a busy machine before they run, and of no idle one", async () => {
  const [program, ...start] = relaunchCommand(
    new URL("./testdata/busy_cli.ts", import.meta.url),
  );
  for (
    const command of [
      "bench footprint/queue --quick",
      "stress gc-lock --threads=1 --cycles=1",
    ]
  ) {
    for (
      const [state, expected] of [
        ["user", /^warning: the machine is busy \(/],
        ["idle", /^(Round|$)/],
      ]
    ) {
      const { stderr } = await runProgram(program, [
        ...start,
        ...command.split(" "),
      ], {
        deadlineMs: 60_000,
        env: { ...process.env, CPU_STATE: state },
      });
      assert.match(stderr, expected);
    }
  }
});
