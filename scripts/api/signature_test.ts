import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { onOneLine, signatureOf } from "./signature.ts";

test("a signature ends before its body or its value, and keeps the braces of its types", () => {
  const cases = [
    ["export class A<T = B> extends C {\n}", "class A<T = B> extends C"],
    [
      "async f(o: O = {}): Promise<{ a: 1 }> {}",
      "f(o: O = {}): Promise<{ a: 1 }>",
    ],
    [
      "f(fn: () => R): { a: 1 } | { b: 2 } {}",
      "f(fn: () => R): { a: 1 } | { b: 2 }",
    ],
    ['override readonly name: string = ";";', "readonly name: string"],
    ['type?: "a;{" | "b"; next: 1;', 'type?: "a;{" | "b"'],
    [
      "export type A = { b: 1; /* > */ c: 2 };",
      "type A = { b: 1; /* > */ c: 2 }",
    ],
  ];
  for (const [source, expected] of cases) {
    assert.equal(signatureOf(source), expected);
  }
  assert.throws(() => signatureOf("f(a"), /no end/);
});

test("a long signature fits on one line", () => {
  assert.equal(
    onOneLine("f(\n  /** Why. */\n  a: A,\n  b: B,\n):\n  | C\n  | D"),
    "f(a: A, b: B): C | D",
  );
});
