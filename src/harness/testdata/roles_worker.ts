import { serveRoles } from "../roles.ts";
import { roles } from "./roles.ts";

serveRoles(roles);
