/** How the command names the cases that come with Quiesce, and the workers that can find them. */

/** In place of a module's URL, since a compiled executable cannot import its own modules by one. */
export const CATALOG_URL = "quiesce:catalog";

/** The entry of workers that find cases at `CATALOG_URL` too. */
export const CATALOG_WORKER: URL = new URL(
  "./catalog_worker.ts",
  import.meta.url,
);
