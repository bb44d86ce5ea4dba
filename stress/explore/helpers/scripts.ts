/** For the functions that build a case from *scripts*: the calls that each of its threads makes. */
import { START_AT } from "../../../src/internal.ts";

/** Turns each of `scripts` into a thread of a case. */
export function mapScripts<Script, Body>(
  scripts: Readonly<Record<string, Script>>,
  wrap: (script: Script, name: string) => Body,
): Record<string, Body> {
  return Object.fromEntries(
    Object.entries(scripts).map(([name, script]) => [name, wrap(script, name)]),
  );
}

/** An option that starts a ring's counters two laps below `limit`, if there is one. */
export function startBelow(limit: number | undefined): object {
  return { [START_AT]: limit };
}
