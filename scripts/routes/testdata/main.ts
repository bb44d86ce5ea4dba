import { start } from "./threads.ts";
import { tour } from "./tour.ts";

await tour(() => start(new URL("./member.ts", import.meta.url)));
console.log("All five primitives work.");
