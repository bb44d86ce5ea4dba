import { serveRoles } from "../member.ts";
import { roles } from "./roles.ts";

serveRoles(roles);
