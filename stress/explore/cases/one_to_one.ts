import type { CatalogEntry } from "../catalog_entry.ts";

export const ONE_TO_ONE_CASES: readonly CatalogEntry[] = [];
