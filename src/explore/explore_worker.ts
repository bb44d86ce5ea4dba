/** The entry point of the workers that `explore` starts. */
import { serveRoles } from "../harness/roles.ts";
import { intercept } from "./engine/intercept.ts";
import { loadCase } from "./engine/load_case.ts";
import { explorerRoles } from "./engine/worker_roles.ts";

intercept();
serveRoles(explorerRoles(loadCase));
