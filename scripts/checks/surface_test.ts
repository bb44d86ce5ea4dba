import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { readSource } from "./sources.ts";
import { currentSurface, SURFACE_FILE } from "./surface.ts";

test("the public surface is the recorded one", () => {
  const recorded = readSource(SURFACE_FILE).trimEnd().split("\n");
  const current = currentSurface();
  const gone = recorded.filter((line) => !current.includes(line));
  const added = current.filter((line) => !recorded.includes(line));
  assert.ok(
    gone.length === 0,
    `Users rely on these, which are gone:\n${gone.join("\n")}`,
  );
  assert.ok(
    added.length === 0,
    `These are new. If they are to be kept for good, run \`deno task surface\`:\n${
      added.join("\n")
    }`,
  );
});
