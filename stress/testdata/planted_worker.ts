import { serveRoles } from "../../src/harness/roles.ts";
import { type ActorRoles, actorRoles } from "../runner/actor.ts";
import { FEEBLE } from "./feeble.ts";
import { installFor, PLANTED } from "./planted.ts";

const { act } = actorRoles([...PLANTED, ...FEEBLE]);
const roles: ActorRoles = {
  act(cue, member) {
    installFor(cue.scenario);
    return act(cue, member);
  },
};

serveRoles(roles);
