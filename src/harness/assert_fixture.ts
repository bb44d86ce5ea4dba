/** The one place from which tests take their assertions. */
export { default as assert } from "node:assert/strict";
