/** Records the public surface as it is now. Review the change before committing it. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { print } from "../../src/harness/terminal.ts";
import { CHECKOUT } from "./sources.ts";
import { currentSurface, SURFACE_FILE } from "./surface.ts";

const lines = currentSurface();
writeFileSync(join(CHECKOUT, SURFACE_FILE), `${lines.join("\n")}\n`);
print(`${SURFACE_FILE} now has ${lines.length} lines.`);
