/** The benchmarks with their peers, and how another process or thread looks a subject up. */
import { BENCHMARKS } from "../benchmarks/mod.ts";
import type { Entry } from "../results/format.ts";
import { entryName } from "../results/names.ts";
import type { Benchmark, Case, Subject } from "./benchmark.ts";

/** Another library's way to do the work of a benchmark's cases. */
export interface Peer {
  readonly benchmark: string;
  readonly subject: Subject;
}

/** Identifies one subject, as plain data that can be sent to a process or a worker. */
export interface SubjectId extends Entry {
  readonly small: boolean;
  readonly isPeer: boolean;
}

/** The peers, or `undefined` in the released package, which leaves them out. */
export async function loadPeers(): Promise<readonly Peer[] | undefined> {
  // Imported late, like every `node:` module that workers reach: Deno takes 40 ms in each.
  const { existsSync } = await import("node:fs");
  // Not a literal, so that bundlers and publishers do not follow it.
  const url = new URL("../peers/mod.ts", import.meta.url);
  if (url.protocol !== "file:" || !existsSync(url)) return undefined;
  return (await import(url.href)).PEERS;
}

/** The cases of `benchmark`, with the peers after our own subjects. */
export function casesOf(
  benchmark: Benchmark,
  small: boolean,
  peers: readonly Peer[],
): Case[] {
  const peerSubjects = peers
    .filter((peer) => peer.benchmark === benchmark.name)
    .map((peer) => peer.subject);
  return benchmark.cases(small).map((one) => ({
    ...one,
    subjects: [...one.subjects, ...peerSubjects],
  }));
}

/** Finds a subject and its case. The peers' code is loaded only if the subject is a peer. */
export async function findSubject(
  subjectId: SubjectId,
): Promise<{ found: Case; subject: Subject }> {
  const peers = subjectId.isPeer && await loadPeers() || [];
  const benchmark = BENCHMARKS.find(({ name }) => name === subjectId.benchmark);
  const found = benchmark && casesOf(benchmark, subjectId.small, peers)
    .find(({ name }) => name === subjectId.case);
  const subject = found?.subjects.find(({ name }) =>
    name === subjectId.subject
  );
  if (!found || !subject) throw new Error(`no subject ${entryName(subjectId)}`);
  return { found, subject };
}
