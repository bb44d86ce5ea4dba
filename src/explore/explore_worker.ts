/** The entry point of the workers that `explore` starts. */
import { serveExplorer } from "./engine/worker_roles.ts";

serveExplorer();
