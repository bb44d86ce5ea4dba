import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { CASES } from "../../stress/explore/catalog.ts";
import { readSource } from "../checks/sources.ts";
import { Copy } from "./copy.ts";
import { Judge } from "./judge.ts";
import { mutate } from "./mutant.ts";
import { MUTANTS } from "./mutants.ts";

test("every mutant still matches the source, and names a case that exists", () => {
  const problems = MUTANTS.flatMap((mutant) => {
    const source = readSource(`src/${mutant.file}`);
    try {
      assert.notEqual(mutate(source, mutant), source);
    } catch (error) {
      return error.message;
    }
    const { name, first } = mutant;
    const isKnown = !first || CASES.some((entry) => entry.name === first);
    return isKnown ? [] : `${name}: there is no case ${first}`;
  });
  assert.deepEqual(problems, []);
  assert.equal(new Set(MUTANTS.map(({ name }) => name)).size, MUTANTS.length);
});

test("a mutant's text is matched across line breaks, and must occur once", () => {
  const mutant = { name: "m", file: "f.ts", from: "a.b(c, d);", to: "$&" };
  assert.equal(mutate("x;\na.b(\n  c,\n  d\n);", mutant), "x;\n$&");
  assert.throws(
    () => mutate("axb(c, d);", mutant),
    /src\/f.ts has its text 0 times/,
  );
  assert.throws(() => mutate("a.b(c,d);a.b(c,d);", mutant), /2 times/);
});

test("a plain access that should be atomic is caught as a race", async () => {
  const mutant = MUTANTS.find(({ name }) =>
    name === "queue-finished-read-plainly"
  );
  const copy = new Copy();
  try {
    assert.match(
      (await new Judge(copy).judge(mutant)).detail,
      /^queue-.*: race/,
    );
  } finally {
    copy.remove();
  }
});

test("a real mutant is caught in a copy, and one that does not run counts for nothing", async () => {
  const mutant = MUTANTS.find(({ name }) =>
    name === "marker-no-last-interrupt"
  );
  const copy = new Copy();
  try {
    const judge = new Judge(copy);
    assert.match((await judge.judge(mutant)).detail, /^marker-.*: deadlock/);
    const broken = await judge.judge({ ...mutant, to: "nowhere();" });
    assert.equal(broken.fate, "invalid");
  } finally {
    copy.remove();
  }
});
