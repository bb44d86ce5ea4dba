import type { CatalogEntry } from "../catalog_entry.ts";

export const OVERWRITE_CASES: readonly CatalogEntry[] = [];
