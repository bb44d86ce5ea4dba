/** What every result file says of its run, whichever suite wrote it. */
import process from "node:process";
import manifest from "../../../deno.json" with { type: "json" };
import { describeMachine, type Machine } from "./machine.ts";

/** The keys that the result files of `bench` and `stress` share. */
export interface Header {
  /** What reports call this run. */
  label: string;
  /** ISO 8601, in UTC. */
  startedAt: string;
  /** False until the run has done all that it set out to do. */
  complete: boolean;
  machine: Machine;
  software: Software;
  /** The flags, and how the run was sampled. Runs may differ in these. */
  settings: Settings;
}

/** What ran the suite. */
export interface Software {
  /** "deno", "bun" or "node". */
  runtime: string;
  runtimeVersion: string;
  /** The version of Quiesce. */
  libraryVersion: string;
}

/** Named values, flat so that any difference between two files can be listed. */
export type Settings = Record<string, Setting>;

/** One value of {@link Settings}. */
export type Setting = string | number | boolean | (string | number)[];

/** The header of a run that starts now. The label is by default the runtime and its version. */
export async function createHeader(
  label: string | undefined,
): Promise<Header> {
  // Deno and Bun also claim a version of Node.
  const runtime = ["deno", "bun"].find((name) => process.versions[name]) ??
    "node";
  const runtimeVersion = process.versions[runtime]!;
  return {
    label: label ?? `${runtime} ${runtimeVersion}`,
    startedAt: new Date().toISOString(),
    complete: false,
    machine: await describeMachine(),
    software: { runtime, runtimeVersion, libraryVersion: manifest.version },
    settings: {},
  };
}
