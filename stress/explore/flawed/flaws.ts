import type { Entry } from "../catalog_entry.ts";
import { scanMissesReader, slotReusedEarly } from "./area.ts";
import { checkBeforeRegister, sharedFlag } from "./guard.ts";
import { earlyFinish, recursionWaits } from "./lock.ts";
import { countedTwice } from "./marker.ts";

/** Each makes its case with the flaw, or with that flaw mended, which shows that it has no other. */
export const FLAW_MAKERS: readonly ((flawed: boolean) => Entry)[] = [
  checkBeforeRegister,
  sharedFlag,
  recursionWaits,
  earlyFinish,
  countedTwice,
  scanMissesReader,
  slotReusedEarly,
];
