import { tour } from "./tour.ts";

await tour(new URL("./member.ts", import.meta.url));
console.log("All five primitives work.");
