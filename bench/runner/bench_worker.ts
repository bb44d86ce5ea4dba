/** The entry of every worker that a benchmark starts. */
import { serveRoles } from "../../stress/harness/member.ts";
import { roles } from "./roles.ts";

serveRoles(roles);
