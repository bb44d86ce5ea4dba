import { explore } from "../mod.ts";

await explore(import.meta.url);
