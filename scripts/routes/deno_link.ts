/** A clone beside a Deno project, with nothing but Deno and git. */
import { copyFromManual, documented } from "./manual.ts";
import type { Release } from "./release.ts";
import {
  checkCommands,
  checkExample,
  checkPrograms,
  checkSweepers,
  documentedCommand,
  writePrograms,
} from "./usage.ts";
import type { Folder } from "./workspace.ts";

const RUN = "deno run --no-prompt -R";

/** Through `deno link`, and through the import map that an older Deno needs. */
export async function denoLink(
  folder: Folder,
  release: Release,
): Promise<void> {
  const linked = folder.enter("linked");
  await linked.run(documented('git clone "$REPOSITORY" ../quiesce'));
  await linked.run(documented("deno link ../quiesce"));
  await checkLibrary(linked);

  await checkExample(
    linked,
    documented("deno run -R ../quiesce/docs/examples/job_pool.ts"),
  );
  const quiesce = documentedCommand(
    "deno run -RWES --allow-run ../quiesce/scripts/cli.ts",
  );
  await checkCommands(linked, release, quiesce, "deno");
  if (release.quick) return;

  const mapped = folder.enter("mapped");
  copyFromManual(mapped, "deno.json");
  await checkLibrary(mapped);
}

/** The programs start web Workers, and the example starts those of `node:worker_threads`. */
async function checkLibrary(project: Folder): Promise<void> {
  writePrograms(project);
  await project.run("cp ../quiesce/docs/examples/job_pool.ts .");
  await project.run("deno check main.ts explorer.ts types.ts job_pool.ts");
  await checkPrograms(project, RUN);
  await checkSweepers(project, `${RUN} sweepers_alone.ts`);
  await checkExample(project, `${RUN} job_pool.ts`);
}
