/** What every form of report holds. */

import { bySuite, compareAll } from "../compare/comparison.ts";
import type { Result } from "../results/format.ts";
import { findingsSection } from "./findings.ts";
import { scenariosSection } from "./scenarios.ts";
import type { Section } from "./section.ts";
import { summarySection } from "./summary.ts";
import {
  caveatSections,
  machinesSection,
  mediansSection,
  ratiosSection,
  scalingSections,
} from "./tables.ts";

/** The parts of a report. */
export interface Contents {
  /** One section, or none for a single run. */
  summary: Section[];
  findings: Section;
  machines: Section[];
  details: Section[];
}

/** The report on runs whose labels are distinct. */
export function contentsOf(results: readonly Result[]): Contents {
  const comparisons = compareAll(results);
  const suites = bySuite(results);
  return {
    summary: results.length > 1 ? [summarySection(comparisons)] : [],
    findings: findingsSection(results, comparisons),
    machines: suites.map(machinesSection),
    details: [
      ...results.flatMap(scenariosSection),
      ...suites.filter(({ length }) => length === 1).flat().map(mediansSection),
      ...comparisons.map(ratiosSection),
      ...scalingSections(results),
      ...caveatSections(results, comparisons),
    ],
  };
}
