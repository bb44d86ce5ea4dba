/** Counts cores without their extra hardware threads, which no runtime reports. */

import { execFileSync } from "node:child_process";
import process from "node:process";

/** The number of physical cores, or null where the platform or a permission withholds it. */
export function physicalCores(): number | null {
  try {
    const count = askPlatform();
    return Number.isInteger(count) && count > 0 ? count : null;
  } catch {
    return null;
  }
}

/** Counts the distinct cores in what `lscpu --parse=SOCKET,CORE` prints. */
export function countListedCores(listing: string): number {
  return new Set(listing.match(/^.*,\d+$/gm)).size;
}

function askPlatform(): number {
  switch (process.platform) {
    case "linux":
      // Deno opens /sys only to a program that has every permission.
      return countListedCores(ask("lscpu", "--parse=SOCKET,CORE"));
    case "win32":
      return Number(ask(
        "powershell",
        "-NoProfile",
        "-Command",
        "(Get-CimInstance Win32_Processor | Measure-Object NumberOfCores -Sum).Sum",
      ));
    default:
      return Number(ask("sysctl", "-n", "hw.physicalcpu"));
  }
}

function ask(command: string, ...args: string[]): string {
  return execFileSync(command, args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "ignore"],
    timeout: 10_000,
  });
}
