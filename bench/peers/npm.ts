/** The peers from npm, which are development dependencies and may be missing. */
import { readFileSync } from "node:fs";
import { type SubjectInfo, UnavailableError } from "../runner/benchmark.ts";

/** Describes a subject that needs the package `name`. */
export function fromNpm(name: string): SubjectInfo {
  const manifest = `../../node_modules/${name}/package.json`;
  return {
    name,
    isPeer: true,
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
