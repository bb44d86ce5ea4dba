import { explore, formatResult } from "@quiesce/quiesce/explore";

const result = await explore(new URL("./racy_case.ts", import.meta.url));
console.log(formatResult(result));
