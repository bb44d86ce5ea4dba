import { Buffer } from "node:buffer";
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { FileError } from "../../src/harness/results/file_error.ts";
import { MAX_FILE_BYTES, readResult } from "./read.ts";
import { withFolder } from "../../src/harness/folder_fixture.ts";
import { fromStress } from "./stress_results.ts";
import {
  syntheticResult,
  syntheticSeries,
  syntheticStress,
} from "./synthetic_fixture.ts";

const RESULT = syntheticResult('büro 服务器 🚀 "{"', [
  syntheticSeries({ 1: 100, 2: 180 }),
]);
const TEXT = JSON.stringify(RESULT, null, 2);
const STRESS = syntheticStress(RESULT.label, {
  "gc-lock": [5, 6],
  "area-churn": [],
});
const BANNER =
  "\x1b[32mTask\x1b[0m bench deno run cli.ts {x}\n$ bun cli.ts\n\n> quiesce@0.1.0 bench\n";

const utf16 = (text: string) => Buffer.from(text, "utf16le");

function reshaped(
  file: object,
  change: (entries: [string, unknown][]) => [string, unknown][],
  except = "",
) {
  return JSON.stringify(
    file,
    (key, value) =>
      value?.constructor === Object &&
        !(except && except.split(" ").includes(key))
        ? Object.fromEntries(change(Object.entries(value)))
        : value,
  );
}

/** The forms of `file` that must give the same result. */
const formsOf = (file: object, text = JSON.stringify(file, null, 2)) => ({
  "a byte-order mark": `\ufeff${text}`,
  "CRLF": text.replaceAll("\n", "\r\n"),
  "UTF-16LE": utf16(`\ufeff${text}`),
  "UTF-16BE": utf16(`\ufeff${text}`).swap16(),
  "UTF-16LE without a byte-order mark": utf16(text),
  "UTF-16BE without a byte-order mark": utf16(text).swap16(),
  "a banner": BANNER + text,
  "a banner above one line": `[bench] {started}\n${JSON.stringify(file)}`,
  "all that PowerShell does": utf16(
    `\ufeff${BANNER}${text}\n`.replaceAll("\n", "\r\n"),
  ),
  "reordered keys": reshaped(file, (entries) => entries.reverse()),
  "unknown keys": reshaped(
    file,
    (entries) => [...entries, ["note", { by: null }]],
    "work settings figures note",
  ),
});

const REFUSED: Record<string, [contents: string | Buffer, cause: RegExp]> = {
  "an empty file": ["\ufeff\r\n", /empty/],
  "prose": ["hello\n", /not a result file/],
  "a picture": [
    Buffer.from("89504e470d0a1a0a0000ffd8", "hex"),
    /not a result file/,
  ],
  "foreign JSON": ['{"version": 7}', /not a result file/],
  "a list": [`[\n${TEXT}\n]`, /not a result file/],
  "null": ["null", /not a result file/],
  "two results": [`${TEXT}\n${TEXT}`, /invalid JSON/],
  "a lost quote": [TEXT.replace('"label"', '"label'), /invalid JSON/],
  "a legacy code page": [
    Buffer.from(TEXT.replace(/服.*🚀/u, ""), "latin1"),
    /save it as UTF-8/,
  ],
  "a newer version": [
    '{"format": "quiesce-bench", "version": 2}',
    /version 2 is newer/,
  ],
  "a stress file in a legacy code page": [
    Buffer.from(JSON.stringify({ ...STRESS, label: "büro" }), "latin1"),
    /save it as UTF-8/,
  ],
  "a newer stress file": [
    '{"format": "quiesce-stress", "version": 2}',
    /version 2 is newer/,
  ],
  "an unknown verdict": [
    JSON.stringify(STRESS).replace('"pass"', '"ok"'),
    /scenarios\.0\.verdict must be/,
  ],
  "a repeated scenario": [
    JSON.stringify(STRESS).replace("area-churn", "gc-lock"),
    /gc-lock at the thread count 2 twice/,
  ],
  "a missing field": [
    TEXT.replace('"usableCores"', '"x"'),
    /machine\.usableCores is missing/,
  ],
  "a sample that is text": [
    TEXT.replace("99", '"99\\n\\u001b"'),
    /series\.0\.points\.0\.processes\.0\.samples\.0 must be number/,
  ],
  "a negative sample": [
    TEXT.replace("99", "-99"),
    /samples\.0 must be >=0, but is -99/,
  ],
  "an infinite sample": [TEXT.replace("99", "1e999"), /samples\.0 must be <=/],
  "no samples": [TEXT.replace("99", ""), /samples must not be empty/],
  "a repeated point": [
    TEXT.replace('"threads": 2', '"threads": 1'),
    /thread count 1 twice/,
  ],
  "a repeated series": [
    JSON.stringify({ ...RESULT, series: [...RESULT.series, ...RESULT.series] }),
    /queue: int32 \(quiesce\), throughput twice/,
  ],
};

function withFile(
  contents: string | Buffer,
  use: (path: string) => void,
): Promise<void> {
  return withFolder((folder) => {
    const path = join(folder, "run.json");
    writeFileSync(path, contents);
    use(path);
  });
}

function assertRefused(path: string, cause: RegExp): void {
  assert.throws(() => readResult(path), (error) => {
    assert.ok(error instanceof FileError);
    assert.ok(error.message.startsWith(`${path}: `), error.message);
    assert.match(error.message, cause);
    assert.doesNotMatch(error.message, /\p{Cc}/u);
    return true;
  });
}

for (
  const [file, expected] of [[RESULT, RESULT], [STRESS, fromStress(STRESS)]]
) {
  for (const [name, contents] of Object.entries(formsOf(file))) {
    test(`readResult() gives the same ${file.format} result for ${name}`, () =>
      withFile(
        contents,
        (path) => assert.deepEqual(readResult(path), expected),
      ));
  }
}

for (const [name, [contents, cause]] of Object.entries(REFUSED)) {
  test(`readResult() refuses ${name} in one line`, () =>
    withFile(contents, (path) => assertRefused(path, cause)));
}

test("readResult() calls a file cut off wherever the cut falls", () =>
  withFile("", (path) => {
    for (const bytes of [Buffer.from(TEXT), utf16(`\ufeff${TEXT}`)]) {
      writeFileSync(path, bytes);
      // Every byte through the label, with its characters of several bytes; then a sample.
      for (let size = bytes.length - 1; size > 3; size -= size > 160 ? 97 : 1) {
        truncateSync(path, size);
        assertRefused(path, /cut off/);
      }
    }
  }));

test("readResult() states the size limit", () =>
  withFile(TEXT, (path) => {
    truncateSync(path, MAX_FILE_BYTES + 1);
    assertRefused(path, /limit of 64 MiB/);
  }));

test("readResult() names a missing file and a folder", () =>
  withFolder((folder) => {
    assertRefused(join(folder, "none.json"), /no such file/);
    assertRefused(folder, /is a folder/);
  }));
