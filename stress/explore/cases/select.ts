import type { CatalogEntry } from "../catalog_entry.ts";

export const SELECT_CASES: readonly CatalogEntry[] = [];
