/** The entry point of the workers of `quiesce explore`, which can also load the catalog's cases. */
import { intercept } from "../../src/explore/engine/intercept.ts";
import { loadCase } from "../../src/explore/engine/load_case.ts";
import { explorerRoles } from "../../src/explore/engine/worker_roles.ts";
import { serveRoles } from "../../src/harness/roles.ts";
import { CATALOG_URL } from "./catalog_source.ts";

intercept();
serveRoles(explorerRoles(async (source) => {
  if (source.url !== CATALOG_URL) return await loadCase(source);
  // Imported only now, since the library must load after `intercept`.
  const { findCase } = await import("./catalog.ts");
  return findCase(source.name);
}));
