/** A page whose bundler must find every worker by itself, the sweepers included. */
import { tour } from "./tour.ts";

const verdict = tour(() =>
  new Worker(new URL("./member.js", import.meta.url), { type: "module" })
).then(() => "done", String);

Object.assign(globalThis, { verdict });
