/** The oracle for marking: a plain serial walk, with a `Set` for its marks. */
import type { HeapStats, Mutator } from "../../mod.ts";
import { listSome, mustHold } from "./violation.ts";

/** Every object that can be reached from `roots`. */
export function walk(
  mutator: Pick<Mutator, "refCount" | "getRef">,
  roots: Iterable<number>,
): Set<number> {
  const reached = new Set(roots);
  reached.delete(0);
  // Iteration goes on to the members that are added meanwhile.
  for (const ref of reached) {
    for (let i = mutator.refCount(ref) - 1; i >= 0; i--) {
      const child = mutator.getRef(ref, i);
      if (child !== 0) reached.add(child);
    }
  }
  return reached;
}

/** Checks that a collection `marked` what the walk before it `reached`, and nothing else. */
export function checkMarked(
  reached: ReadonlySet<number>,
  marked: readonly number[],
): void {
  const kept = marked.filter((ref) => !reached.has(ref));
  if (marked.length - kept.length < reached.size) {
    const lost = [...reached.difference(new Set(marked))];
    mustHold(false, `lost: reachable, but not marked: ${listSome(lost)}`);
  }
  mustHold(
    kept.length === 0,
    () => `leaked: garbage, but marked: ${listSome(kept)}`,
  );
}

/** Checks that a collection with no roots left nothing. */
export function checkEmpty({ liveObjects, liveBytes }: HeapStats): void {
  mustHold(
    liveObjects === 0 && liveBytes === 0,
    `leaked: ${liveObjects} objects of ${liveBytes} bytes outlived their last root`,
  );
}
