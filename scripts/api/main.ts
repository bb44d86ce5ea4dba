/** Writes the API reference again. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { print } from "../../src/harness/terminal.ts";
import { CHECKOUT } from "../checks/sources.ts";
import { API_PAGE, apiPage } from "./page.ts";

writeFileSync(join(CHECKOUT, API_PAGE), apiPage());
print(`${API_PAGE} is up to date.`);
