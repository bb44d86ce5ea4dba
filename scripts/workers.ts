/**
 * Names the commands' worker scripts, without loading them. Deno finds no worker by its URL: this
 * is what makes `deno compile` embed them, and `deno install` fetch them.
 */
void [
  () => import("../bench/runner/bench_worker.ts"),
  () => import("../stress/explore/catalog_worker.ts"),
  () => import("../stress/scenario_worker.ts"),
];
