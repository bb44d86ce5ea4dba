import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assert } from "../../src/harness/assert_fixture.ts";
import { withFolder } from "../../src/harness/folder_fixture.ts";
import { CASES_URL, testdata } from "../../src/explore/workers_fixture.ts";
import { quiesce } from "../../src/harness/cli_fixture.ts";

const FILE = fileURLToPath(CASES_URL);

async function explore(code, ...args) {
  const ended = await quiesce("explore", ...args);
  const output = ended.stdout + ended.stderr;
  assert.equal(ended.code, code, output);
  return output;
}

test("a failing case of the user's exits 1, and its replay command repeats the trace", async () => {
  const names = [`${FILE}#spinLock`, `${FILE}#lostWakeUp`];
  const output = await explore(1, ...names, "--jobs", "2");
  assert.match(output, /#spinLock +pass .*\n.*#lostWakeUp +FAIL +deadlock/);
  assert.match(output, /1 of 2 passed, 1 failed/);
  const [, token] = output.match(/Replay: .*#lostWakeUp"? --replay (\S+)/);
  const trace = (text) =>
    text.slice(text.indexOf("  step"), text.indexOf("Replay:"));
  assert.equal(
    trace(await explore(1, names[1], "--replay", token)),
    trace(output),
  );
});

// In a process of its own, since `bun test` intercepts unhandled rejections.
test("a rejection that nobody handles fails its thread", async () => {
  assert.match(
    await explore(1, `${FILE}#strayRejection`),
    /a threw Error: stray/,
  );
});

test("--kills bounds the kills, and a promise that a kill rejects is no failure", async () => {
  const file = fileURLToPath(testdata("kills"));
  const names = [`${file}#floatingPromise`, `${file}#needsTwoKills`];
  assert.match(
    await explore(1, ...names, "--kills", "2", "--jobs", "1"),
    /#floatingPromise +pass .* and 2 kills.*\n.*FAIL[^]*a +is killed/,
  );
});

test("--flawed exits 0 only if its cases are caught", async () => {
  const caught = await explore(0, "--flawed", "flaw-7");
  assert.match(
    caught,
    /caught +assertion[^]*cleaner +exchange[^]*1 of 1 caught/,
  );
  const missed = await explore(1, "--flawed", "flaw-7", "--preemptions", "0");
  assert.match(missed, /MISSED/);
});

test("a loop with no Atomics is inconclusive with exit code 3, and the next case still runs", async () => {
  const names = [`${FILE}#plainSpin`, `${FILE}#spinLock`];
  const budget = ["--timeout", "1s", "--schedules", "1", "--jobs", "1"];
  const output = await explore(3, ...names, ...budget);
  assert.match(output, /a ran for 2 s without reaching a scheduling point/);
  assert.match(output, /#spinLock +inconclusive .* the budget of /);
});

test("--races finds a race, and its token needs no flag", async () => {
  const name = `${fileURLToPath(testdata("race_twins"))}#counterRacy`;
  const [, token] = (await explore(1, name, "--races")).match(/--replay (\S+)/);
  assert.match(
    await explore(1, name, "--replay", token),
    /data race on data\[0\]/,
  );
});

test("what a thread logs is not printed", async () => {
  const output = await explore(
    0,
    `${fileURLToPath(testdata("everyday"))}#chatty`,
  );
  assert.doesNotMatch(output, /must not print/);
});

const PROJECT = {
  "node_modules/modern/package.json":
    '{ "name": "modern", "exports": { "./*": { "import": "./lib/*.js" } } }',
  "node_modules/modern/lib/package.json":
    '{ "type": "module", "imports": { "#words": "./words.cjs" } }',
  "node_modules/modern/lib/words.cjs":
    'module.exports = require("@old/words");',
  "node_modules/modern/lib/later.js":
    'export { setImmediate as later } from "timers"; import words from "#words"; export const { add } = words;',
  "node_modules/@old/words/package.json":
    '{ "name": "@old/words", "main": "main.js" }',
  "node_modules/@old/words/main.js":
    "exports.add = (words) => Atomics.add(words, 0, 1);",
  "missing.ts": 'export * from "not-installed";',
  "case.ts": `import { defineCase } from "@quiesce/quiesce/explore";
    import { add } from "@old/words";
    import { add as sameAdd, later } from "modern/later";
    export default defineCase({
      setup: () => new Int32Array(new SharedArrayBuffer(4)),
      threads: { a: add, b: (words: Int32Array) => later(sameAdd, words) },
      check(words) { if (words[0] !== 2) throw new Error("an add is missing"); },
    });`,
};

test("a case in another project imports that project's packages, and the explorer itself", () =>
  withFolder(async (folder) => {
    for (const [path, text] of Object.entries(PROJECT)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    await explore(0, join(folder, "case.ts"), "--races");
    assert.match(
      await explore(2, join(folder, "missing.ts")),
      /Cannot find .*package .not-installed/,
    );
  }));

test("bad usage exits 2 and names the cause", async () => {
  assert.match(await explore(2, "queues"), /unknown case "queues".*queue-try/);
  assert.match(await explore(2, "lock", "--stale-reads", "1"), /needs --races/);
  assert.match(await explore(2, "./missing.ts"), /there is no file/);
  assert.match(await explore(2, "lock", "--replay", "q1.0"), /needs one case/);
  assert.match(await explore(2, `${FILE}#noThreads`), /threads must hold/);
});
