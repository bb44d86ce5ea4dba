/** What every form of report holds. */

import { compareAll } from "../compare/comparison.ts";
import type { Result } from "../results/format.ts";
import { findingsSection } from "./findings.ts";
import type { Section } from "./section.ts";
import {
  caveatSections,
  machinesSection,
  mediansSection,
  ratiosSection,
  scalingSections,
} from "./tables.ts";

/** The parts of a report on runs whose labels are distinct. */
export function contentsOf(
  results: readonly Result[],
): { findings: Section; machines: Section; details: Section[] } {
  const comparisons = compareAll(results);
  return {
    findings: findingsSection(results, comparisons),
    machines: machinesSection(results),
    details: [
      ...(results.length === 1
        ? results.map(mediansSection)
        : comparisons.map(ratiosSection)),
      ...scalingSections(results),
      ...caveatSections(results, comparisons),
    ],
  };
}
