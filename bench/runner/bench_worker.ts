/** The entry of every worker that a benchmark starts. */
import { serveRoles } from "../../src/harness/roles.ts";
import { roles } from "./roles.ts";

serveRoles(roles);
