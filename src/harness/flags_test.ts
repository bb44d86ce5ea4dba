import { test } from "node:test";
import { assert } from "./assert_fixture.ts";
import { flag, helpText, parseFlags, pick } from "./flags.ts";

const FLAGS = {
  quick: flag.boolean("Be quick"),
  threads: flag.integers("N,N…", "Threads", { min: 1, max: 256 }),
  seed: flag.integer("N", "Seed"),
  "fail-below": flag.number("X", "Ratio", { max: 1 }),
  duration: flag.duration("TIME", "Soak"),
  out: flag.string("FILE", "File"),
  mode: flag.choice(["a", "b"], "Mode"),
};

test("flags and names mix in any order", () => {
  const line = "-- one --threads 4,1,4 --quick two --seed=0 --fail-below .9 " +
    "--duration 1h30m0.5s --mode b -h";
  assert.deepEqual(parseFlags(line.split(" "), FLAGS), {
    names: ["one", "two"],
    flags: {
      quick: true,
      threads: [4, 1],
      seed: 0,
      "fail-below": 0.9,
      duration: 5_400_500,
      out: undefined,
      mode: "b",
      help: true,
    },
  });
});

test("a bad flag is a usage error that names the cause", () => {
  const mistakes = {
    "--quik": /unknown flag --quik\. Valid flags: --quick, --threads/,
    "--constructor": /unknown flag --constructor/,
    "-x": /unknown flag -x/,
    "--quick=no": /--quick takes no value; got "no"/,
    "--threads 1,,2": /--threads takes whole numbers from 1 to 256/,
    "--threads 0": /got "0"/,
    "--threads 257": /got "257"/,
    "--seed 1.5": /--seed takes a whole number of 0 or more/,
    "--seed -1": /got "-1"/,
    "--seed 0x10": /got "0x10"/,
    "--seed": /got nothing/,
    "--out --quick": /--out takes a value \(FILE\); got nothing/,
    "--duration 10": /with its unit/,
    "--duration 0s": /with its unit/,
    "--mode c": /one of a, b/,
  };
  for (const [line, message] of Object.entries(mistakes)) {
    assert.throws(() => parseFlags(line.split(" "), FLAGS), {
      name: "UsageError",
      message,
    }, line);
  }
});

test("help lists every flag", () => {
  const text = helpText("x [flags]", "About.", FLAGS);
  for (const name of [...Object.keys(FLAGS), "help"]) {
    assert.match(text, new RegExp(`^  --${name} `, "m"));
  }
});

test("pick keeps the order given, and lists the valid names", () => {
  const [a, b] = [{ name: "a" }, { name: "b" }];
  assert.deepEqual(pick([a, b], [], "case"), [a, b]);
  assert.deepEqual(pick([a, b], ["b", "a", "b"], "case"), [b, a]);
  assert.throws(() => pick([a, b], ["c"], "case"), /case "c".*names: a, b/);
});
