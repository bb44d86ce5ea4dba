/** The clocks and `Math.random`, which must give the same under the same schedule. */
import process from "node:process";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { native } from "../natives.ts";
import { platform } from "../platform.ts";

/** When a schedule starts: later than any real time that a module may have noted. */
const EPOCH_MS = Date.UTC(2100, 0);
const NS_PER_MS = 1e6;
const NS_PER_SECOND = 1_000_000_000n;

export function interceptClocks(): void {
  const { random } = Math;
  Math.random = () => platform?.random() ?? random();
  performance.now = () => platform?.now() ?? native.now();
  interceptDate();
  interceptHrtime();
}

function interceptDate(): void {
  const { now } = Date;
  Date.now = () => platform ? Math.floor(EPOCH_MS + platform.now()) : now();
  globalThis.Date = Date.prototype.constructor = new Proxy(Date, {
    apply: () => String(new Date()),
    construct: (RealDate, args, target) =>
      Reflect.construct(
        RealDate,
        args.length > 0 ? args : [Date.now()],
        target,
      ),
  });
}

function interceptHrtime(): void {
  const real = process.hrtime.bigint;
  const bigint = (): bigint =>
    platform ? BigInt(Math.round(platform.now() * NS_PER_MS)) : real();
  function hrtime([seconds, nanoseconds] = [0, 0]): [number, number] {
    const since = BigInt(seconds) * NS_PER_SECOND + BigInt(nanoseconds);
    const time = bigint() - since;
    return [Number(time / NS_PER_SECOND), Number(time % NS_PER_SECOND)];
  }
  replaceExports("node:process", {
    hrtime: Object.assign(hrtime, { bigint }),
    uptime: () => performance.now() / 1000,
  });
}
