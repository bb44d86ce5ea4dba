/** The entry of every thread that a scenario starts. */
import { serveRoles } from "../src/harness/roles.ts";
import { taskRoles } from "./runner/worker_context.ts";
import { SCENARIOS } from "./scenarios/registry.ts";

serveRoles(taskRoles(SCENARIOS));
