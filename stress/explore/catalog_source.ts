/** The URL of the cases that come with Quiesce, and the worker script that can load them. */

/** Replaces a module's URL, since a compiled executable cannot import its own modules by URL. */
export const CATALOG_URL = "quiesce:catalog";

/** The entry point of workers that load cases from `CATALOG_URL` as well as from modules. */
export const CATALOG_WORKER: URL = new URL(
  "./catalog_worker.ts",
  import.meta.url,
);
