import { serveRoles } from "../../src/harness/roles.ts";
import { type TaskRoles, taskRoles } from "../runner/worker_context.ts";
import { TRIVIAL_SCENARIOS } from "./trivial_scenarios.ts";
import { installFor, PLANTED_SCENARIOS } from "./planted_scenarios.ts";

const { runTask } = taskRoles([...PLANTED_SCENARIOS, ...TRIVIAL_SCENARIOS]);
const roles: TaskRoles = {
  runTask(task, context) {
    installFor(task.scenario);
    return runTask(task, context);
  },
};

serveRoles(roles);
