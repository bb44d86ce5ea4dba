/** The worker's side of a `WorkerGroup`. A role is a function that a worker can be asked to run. */
import { parentPort } from "../runtime/worker.ts";
import { awaitBarrier } from "./barrier.ts";
import { describeError } from "./describe_error.ts";

/** What a role knows of the run that it is part of. */
export interface RoleContext {
  /** This worker's place among the assignments. */
  readonly index: number;
  readonly count: number;
  /** Blocks until every worker of this run has called it. Reusable. */
  barrier(): void;
}

/** A static registry of what workers can be asked to do. */
export type Roles = Readonly<
  Record<string, (input: never, self: RoleContext) => unknown>
>;

/** From the group to one worker. */
export interface RoleRequest {
  readonly role: string;
  readonly input: unknown;
  readonly index: number;
  readonly count: number;
  readonly barrier: Int32Array;
}

/** From a worker to the group: once when it has loaded, then once for each request. */
export type Reply = { readonly output: unknown } | { readonly error: string };

/** Call it once, at the top level of a worker's entry file. */
export function serveRoles(roles: Roles): void {
  const parent = parentPort();
  const reply = (message: Reply) => parent.post(message);
  parent.onMessage(async (message) => {
    const { role, input, index, count, barrier } = message as RoleRequest;
    const self = { index, count, barrier: () => awaitBarrier(barrier, count) };
    try {
      self.barrier();
      if (!Object.hasOwn(roles, role)) throw new Error(`no role named ${role}`);
      reply({ output: await roles[role](input as never, self) });
    } catch (error) {
      reply({ error: describeError(error) });
    }
  });
  // Some runtimes drop a message that arrives before its handler exists.
  reply({ output: "ready" });
}
