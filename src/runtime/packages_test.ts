import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { exportedFile } from "./packages.ts";

test("the exports of a package are read as for an import on Deno", () => {
  const conditions = {
    types: "./a.d.ts",
    node: { require: "./a.cjs" },
    import: ["./a.js"],
    default: "./b.js",
  };
  const patterns = {
    "./*": "./all/*.js",
    "./x/*.js": "./x/*.mjs",
    "./x/hidden/*": null,
    "./x/y.js": "./y.js",
  };
  const expected = [
    ["./a.js", ".", "./a.js"],
    ["./a.js", "./other", undefined],
    [null, ".", undefined],
    [conditions, ".", "./a.js"],
    [{ "./sync": conditions }, "./sync", "./a.js"],
    [patterns, "./a/b", "./all/a/b.js"],
    [patterns, "./x/a.js", "./x/a.mjs"],
    [patterns, "./x/y.js", "./y.js"],
    [patterns, "./x/hidden/a.js", undefined],
  ];
  for (const [exports, entry, file] of expected) {
    assert.equal(exportedFile(exports, entry), file, entry);
  }
});
