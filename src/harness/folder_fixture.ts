import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Calls `use` with an empty folder, and removes it afterwards. */
export async function withFolder(
  use: (folder: string) => unknown,
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "quiesce-"));
  try {
    await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
