/** What the suites may reach inside the library. It is no entry point, and promises nothing. */
export { START_AT } from "./memory/ring.ts";
