import { test } from "node:test";
import manifest from "../package.json" with { type: "json" };
import { assert } from "../src/harness/assert_fixture.ts";
import { quiesce } from "../src/harness/cli_fixture.ts";

async function printed(...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await quiesce(...args);
  assert.equal(code, 0, stderr);
  return stdout;
}

test("--version prints the version of the package", async () => {
  assert.equal(await printed("--version"), `quiesce ${manifest.version}\n`);
});

test("help lists the commands, as --help does", async () => {
  const text = await printed("help");
  assert.match(text, /^Usage: quiesce COMMAND.* stress .* --version /s);
  assert.equal(await printed("--help"), text);
  assert.equal(await printed("help", "--help"), text);
});

for (const command of ["stress", "bench", "explore", "compare"]) {
  test(`help ${command} prints what ${command} --help does`, async () => {
    const text = await printed("help", command);
    assert.ok(text.startsWith(`Usage: quiesce ${command} `), text);
    assert.equal(await printed(command, "--help"), text);
  });
}

test("help refuses an unknown command, and two commands", async () => {
  const unknown = await quiesce("help", "strss");
  assert.equal(unknown.code, 2);
  assert.match(unknown.stderr, /unknown command "strss". Valid names: stress/);
  const two = await quiesce("help", "stress", "bench");
  assert.equal(two.code, 2);
  assert.match(two.stderr, /help takes one command; got stress bench/);
});
