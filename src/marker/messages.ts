/** The messages between a pool and its workers. */
import type { Fault } from "./fault.ts";
import type { ObjectModel } from "./object_model.ts";

/** Sent to a worker once it is ready. */
export interface StartMessage {
  readonly poolWords: Int32Array;
  readonly model: ObjectModel;
  readonly index: number;
  readonly fault?: Fault;
}

/** Sent by a worker, one of each kind, in this order. */
export type SweeperMessage =
  | { readonly kind: "ready" }
  | { readonly kind: "joined" }
  | { readonly kind: "left"; readonly error?: string };
