/** `bench --against`, as a user runs it. The size of a slot stands in for a speed, since it is exact. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assert } from "../src/harness/assert_fixture.ts";
import { quiesce } from "../src/harness/cli_fixture.ts";
import { withFolder } from "../src/harness/folder_fixture.ts";
import { syntheticStress } from "./results/synthetic_fixture.ts";

const CHECKOUT = fileURLToPath(new URL("../", import.meta.url));
const OURS = JSON.stringify(new URL("../mod.ts", import.meta.url).href);

/** Runs `use` with a checkout named "old", whose mod.ts is `source`. */
function withBase(source, use) {
  return withFolder((folder) => {
    const base = join(folder, "old");
    mkdirSync(base);
    writeFileSync(join(base, "mod.ts"), source);
    const bench = (...args) => quiesce("bench", "--against", base, ...args);
    return use(bench, folder);
  });
}

const SMALLER_QUEUE = `
  import { Queue } from ${OURS};
  export * from ${OURS};
  const byteLength = Queue.byteLength.bind(Queue);
  Queue.byteLength = (options) => byteLength(options) * 0.75;
`;

test("a clear loss stops the run at its first look, exits 1, and is in every output", () =>
  withBase(SMALLER_QUEUE, async (bench, folder) => {
    const [out, html] = [join(folder, "a.json"), join(folder, "a.html")];
    const { code, stdout, stderr } = await bench(
      ...["footprint", "--fail-below", "0.9", "--out", out, "--html", html],
    );
    assert.equal(code, 1, stderr);
    const row =
      /Queue +footprint: queue, 1 thread +6\.00 bytes +8\.00 bytes +0\.750× .* worse \(of 1 more: 1 worse\)\n +Area .* no clear difference/;
    assert.match(stdout, row);
    assert.match(
      stderr,
      /failed:\n(- this checkout: footprint: queue .* 0\.750 .*\n){2}$/,
    );
    assert.match(
      readFileSync(html, "utf8"),
      /Summary: this checkout against old/,
    );

    const { settings, ratios } = JSON.parse(readFileSync(out, "utf8"));
    assert.equal(settings.processes, 4);
    assert.deepEqual(ratios.map(({ ratio, verdict }) => [ratio, verdict]), [
      [0.75, "worse"],
      [1, "no clear difference"],
      [0.75, "worse"],
      [1, "no clear difference"],
    ]);
    const stress = join(folder, "stress.json");
    writeFileSync(stress, JSON.stringify(syntheticStress("beside", {})));
    const again = await quiesce("compare", out, stress, "--fail-below", "0.9");
    assert.match(again.stdout, row);
    assert.equal(again.code, 1);
    assert.equal(
      (await quiesce("compare", out, "--fail-below", "0.7")).code,
      0,
    );
  }));

test("workers load their side's library too, and peers are left out", () =>
  withBase(
    `import { Queue } from ${OURS};
     export * from ${OURS};
     Queue.attach = () => { throw new Error("an old attach"); };`,
    async (bench) => {
      const { code, stdout, stderr } = await bench(
        ...[
          "queue",
          "guard",
          "--threads=2",
          "--quick",
          "--processes=1",
          "--json",
        ],
      );
      assert.equal(code, 0, stderr);
      const { series, against } = JSON.parse(stdout);
      assert.deepEqual(series.map(({ subject }) => subject), [
        "quiesce",
        "quiesce",
      ]);
      assert.match(against.skipped[0].reason, /worker .* an old attach/);
      const [[ours], [theirs]] = [series[1].points, against.series[0].points];
      assert.deepEqual([ours.rotation, theirs.rotation], [1, 1]);
    },
  ));

test("what the base lacks is listed as not compared, and the rest is judged", () =>
  withBase(`export { Queue } from ${OURS};`, async (bench) => {
    const { code, stdout, stderr } = await bench(
      "footprint",
      "--fail-below=0.9",
    );
    assert.equal(code, 0, stderr);
    assert.match(
      stdout,
      /Not compared .*\n- footprint: area \(quiesce\): missing from old/,
    );
    assert.match(stdout, /old: footprint: area .* does not export Area/);
    // Once for each of the two rows of the Area, and not in every round.
    assert.equal(stderr.match(/It is not compared/g).length, 2);
    assert.match(
      stderr,
      /Not judged:\n- footprint: area .* does not export Area/,
    );

    const alone = await bench(
      "footprint/area",
      "--fail-below=0.9",
      "--processes=1",
    );
    assert.match(alone.stderr, /nothing to judge/);
    assert.equal(alone.code, 2);
  }));

test("a base that fails where it has worked before fails the run, and ends that point", () =>
  withBase(
    `import { existsSync, writeFileSync } from "node:fs";
     import { Queue } from ${OURS};
     export * from ${OURS};
     console.log("a line that must not reach the JSON");
     const used = new URL("used", import.meta.url);
     if (existsSync(used)) Queue.byteLength = undefined;
     else Queue.byteLength = ({ capacity }) => (writeFileSync(used, ""), capacity);`,
    async (bench) => {
      const { code, stdout, stderr } = await bench("footprint/queue", "--json");
      assert.match(stderr, /In the base checkout, footprint: queue .* failed/);
      const { complete, series: [{ points: [{ processes }] }] } = JSON.parse(
        stdout,
      );
      assert.deepEqual([code, complete, processes.length], [1, false, 2]);
    },
  ));

test("a bad folder or a flag that does not fit exits 2 before anything runs", () =>
  withBase("export const = 1;", async (bench, folder) => {
    for (
      const [run, message] of [
        [() => bench(), /old.mod\.ts: cannot load: /],
        [() => bench("--peers"), /run --peers by itself/],
        [
          () => quiesce("bench", "--against", folder),
          /mod\.ts: no such file .* checkout/,
        ],
        [() => quiesce("bench", "--fail-below", "0.9"), /needs --against/],
        [
          () => quiesce("bench", "counter", "--against", CHECKOUT),
          /do not use the library/,
        ],
      ]
    ) {
      const { code, stdout, stderr } = await run();
      assert.match(stderr, message);
      assert.deepEqual([code, stdout], [2, ""]);
    }
  }));
