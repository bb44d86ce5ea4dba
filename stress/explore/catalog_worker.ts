/** The entry point of the workers of `quiesce explore`, which can also load the catalog's cases. */
import { listCases, loadCase } from "../../src/explore/engine/load_case.ts";
import { serveExplorer } from "../../src/explore/engine/worker_roles.ts";
import { provideModules } from "../../src/runtime/module_hooks.ts";
import { CATALOG_URL } from "./catalog_source.ts";

// The library is imported late, here and below, since it must find the globals replaced.
const OWN_MODULES = {
  "@quiesce/quiesce": () => import("../../mod.ts"),
  "@quiesce/quiesce/explore": () => import("../../src/explore/mod.ts"),
};

serveExplorer(async (source) => {
  if (source.url === CATALOG_URL) {
    const { findCase } = await import("./catalog.ts");
    return findCase(source.name);
  }
  provideModules(source.url, OWN_MODULES);
  return await loadCase(source);
}, (url) => {
  provideModules(url, OWN_MODULES);
  return listCases(url);
});
