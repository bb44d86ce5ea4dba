import { test } from "node:test";
import { assert } from "../assert_fixture.ts";
import { countListedCores } from "./physical_cores.ts";

test("countListedCores() counts a core once, and the same number on two sockets twice", () => {
  assert.equal(
    countListedCores("# Socket,Core\n0,0\n0,1\n1,0\n0,0\n0,1\n1,0\n,\n"),
    3,
  );
});
