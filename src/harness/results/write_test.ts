import * as fs from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { assert } from "../assert_fixture.ts";
import { withFolder } from "../folder_fixture.ts";
import { checkWritable, writeAtomically, writeResult } from "./write.ts";

test("writeResult() keeps every digit and every character", () =>
  withFolder((folder) => {
    const path = join(folder, "a.json");
    const result = { label: "[\n 1,  2\n]", samples: [1 / 3, 0, 1e-9, 2e21] };
    writeResult(path, result);
    assert.deepEqual(JSON.parse(fs.readFileSync(path, "utf8")), result);
    assert.deepEqual(fs.readdirSync(folder), ["a.json"]);
  }));

test("writeAtomically() never touches the file that a reader has open", () =>
  withFolder((folder) => {
    const path = join(folder, "a.json");
    fs.writeFileSync(path, "old");
    const reader = fs.openSync(path, "r");
    writeAtomically(path, "new");
    const seen = fs.readFileSync(reader, "utf8");
    fs.closeSync(reader);
    assert.deepEqual([seen, fs.readFileSync(path, "utf8")], ["old", "new"]);
  }));

test("writeAtomically() writes through a link", () =>
  withFolder((folder) => {
    const [target, link] = [join(folder, "target"), join(folder, "link")];
    fs.writeFileSync(target, "old");
    fs.symlinkSync(target, link);
    writeAtomically(link, "new");
    assert.equal(fs.readFileSync(target, "utf8"), "new");
  }));

test("checkWritable() changes nothing", () =>
  withFolder((folder) => {
    fs.writeFileSync(join(folder, "old.json"), "old");
    checkWritable(join(folder, "old.json"));
    checkWritable(join(folder, "new.json"));
    assert.deepEqual(fs.readdirSync(folder), ["old.json"]);
    assert.equal(fs.readFileSync(join(folder, "old.json"), "utf8"), "old");
  }));

test("checkWritable() names the path and the cause", () =>
  withFolder((folder) => {
    fs.writeFileSync(join(folder, "file"), "");
    for (
      const [path, cause] of [
        [folder, "it is a folder"],
        [join(folder, "new/"), "it is a folder"],
        [join(folder, "none", "a.json"), "no such file or folder"],
        [join(folder, "file", "a.json"), "part of the path is not a folder"],
        [join(folder, "x".repeat(300)), "the name is too long"],
        [
          join(folder, "deno.json"),
          "runtimes read their settings from a file of that name: choose another",
        ],
        [devNull, "it is not a regular file"],
      ]
    ) {
      assert.throws(() => checkWritable(path), {
        message: `${path}: cannot write: ${cause}`,
      });
    }
  }));
