import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { readSource } from "../checks/sources.ts";
import { SURFACE_FILE } from "../checks/surface.ts";
import { API_PAGE, apiPage } from "./page.ts";

test("the API reference is what the doc comments give", () => {
  assert.ok(
    readSource(API_PAGE) === apiPage(),
    `${API_PAGE} is out of date: run \`deno task api\``,
  );
});

test("the API reference has every export and member of the recorded surface", () => {
  const sections = readSource(API_PAGE).split(/^### \w+ /m);
  const lines = readSource(SURFACE_FILE)
    .matchAll(/^(?:explore: )?(\w+)(?: \(|[#.]([\w.[\]]+))/gm);
  const missing = [...lines].filter(([, name, member = ""]) =>
    !sections.some((text) =>
      text.startsWith(`${name}\n`) &&
      text.match(/^- `.*|^```ts ignore/gm).some((line) => line.includes(member))
    )
  );
  assert.deepEqual(missing.map(([line]) => line), []);
});
