/** What the worker of a pool does for a job. */
export { answer as default } from "../workloads/requests.ts";
