/** The rivals from npm, which are development dependencies and may be missing. */
import { readFileSync } from "node:fs";
import { type Traits, UnavailableError } from "../runner/benchmark.ts";

/** The traits of a subject that needs the package `name`. */
export function fromNpm(name: string): Traits {
  const manifest = `../../node_modules/${name}/package.json`;
  return {
    name,
    rival: true,
    prepare() {
      try {
        const text = readFileSync(new URL(manifest, import.meta.url), "utf8");
        return JSON.parse(text).version;
      } catch {
        throw new UnavailableError(
          `${name} is not installed: run \`deno install\` or \`bun install\``,
        );
      }
    },
  };
}
