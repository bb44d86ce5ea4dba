/** The benchmarks with their rivals, and how another process or thread finds one again. */
import { BENCHMARKS } from "../benchmarks/mod.ts";
import type { Entry } from "../results/format.ts";
import { entryName } from "../results/names.ts";
import type { Benchmark, Case, Subject } from "./benchmark.ts";

/** A rival's way to do the work of a benchmark's cases. */
export interface Peer {
  readonly benchmark: string;
  readonly subject: Subject;
}

/** Names one subject, as plain data. */
export interface Address extends Entry {
  readonly small: boolean;
  readonly rival: boolean;
}

/** The rivals, or `undefined` in a package, which leaves them out. */
export async function loadPeers(): Promise<readonly Peer[] | undefined> {
  // Late, like every `node:` module that workers could reach: it takes Deno 40 ms in each.
  const { existsSync } = await import("node:fs");
  // Not a literal, so that bundlers and publishers do not follow it.
  const url = new URL("../peers/mod.ts", import.meta.url);
  if (url.protocol !== "file:" || !existsSync(url)) return undefined;
  return (await import(url.href)).PEERS;
}

/** The cases of `benchmark`, with the rivals after our own subjects. */
export function casesOf(
  benchmark: Benchmark,
  small: boolean,
  peers: readonly Peer[],
): Case[] {
  const rivals = peers
    .filter((peer) => peer.benchmark === benchmark.name)
    .map((peer) => peer.subject);
  return benchmark.cases(small).map((one) => ({
    ...one,
    subjects: [...one.subjects, ...rivals],
  }));
}

/** Finds what `address` names. No rival's code is loaded beside our own subjects. */
export async function locate(
  address: Address,
): Promise<{ found: Case; subject: Subject }> {
  const peers = address.rival && await loadPeers() || [];
  const benchmark = BENCHMARKS.find(({ name }) => name === address.benchmark);
  const found = benchmark && casesOf(benchmark, address.small, peers)
    .find(({ name }) => name === address.case);
  const subject = found?.subjects.find(({ name }) => name === address.subject);
  if (!found || !subject) throw new Error(`no subject ${entryName(address)}`);
  return { found, subject };
}
