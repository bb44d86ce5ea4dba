/** The entry of the explorer's workers. */
import { serveRoles } from "../harness/roles.ts";
import { intercept } from "./engine/intercept.ts";
import { ROLES } from "./engine/roles.ts";

intercept();
serveRoles(ROLES);
