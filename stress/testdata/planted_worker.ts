import { serveRoles } from "../../src/harness/roles.ts";
import { type ActorRoles, actorRoles } from "../runner/worker_context.ts";
import { FEEBLE } from "./trivial_scenarios.ts";
import { installFor, PLANTED } from "./planted_scenarios.ts";

const { act } = actorRoles([...PLANTED, ...FEEBLE]);
const roles: ActorRoles = {
  act(cue, member) {
    installFor(cue.scenario);
    return act(cue, member);
  },
};

serveRoles(roles);
