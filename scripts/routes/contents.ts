/** What a package may hold. */
import { assert } from "../../src/harness/assert_fixture.ts";

const UNWANTED =
  /_(test|fixture|check)\.|\/(testdata|peers|checks|routes)\/|^(docs\/|\.)|\.lock$/;

/** Throws if `paths` has a test, a fixture or a peer, or lacks what every package needs. */
export function checkContents(paths: readonly string[]): void {
  assert.deepEqual(paths.filter((path) => UNWANTED.test(path)), []);
  for (const needed of ["LICENSE", "README.md", "mod.ts", "scripts/cli.ts"]) {
    assert.ok(paths.includes(needed), `the package lacks ${needed}`);
  }
}
