import type { CatalogEntry } from "../catalog_entry.ts";

export const FORCE_PUSH_CASES: readonly CatalogEntry[] = [];
