/** The entry of every worker that a benchmark starts. */
import { serveRoles } from "../../src/harness/roles.ts";
import { roles } from "./worker_roles.ts";

serveRoles(roles);
