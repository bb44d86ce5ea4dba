import type { CatalogEntry } from "../catalog_entry.ts";
import { scanMissesReader, slotReusedEarly } from "./area.ts";
import { checkBeforeRegister, sharedFlag } from "./guard.ts";
import { earlyFinish, recursionWaits } from "./lock.ts";
import { countedTwice } from "./marker.ts";

/** Each builds its case with the flaw or with it fixed. The fixed case shows there is no other. */
export const FLAW_BUILDERS: readonly ((flawed: boolean) => CatalogEntry)[] = [
  checkBeforeRegister,
  sharedFlag,
  recursionWaits,
  earlyFinish,
  countedTwice,
  scanMissesReader,
  slotReusedEarly,
];
