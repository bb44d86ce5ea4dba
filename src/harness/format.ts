/** Numbers for people to read, the same in every locale. */

/** Three significant digits, in the largest unit that keeps it at 1 or more. */
function scaled(value: number, units: readonly string[]): string {
  let unit = 0;
  for (; Math.abs(value) >= 999.5 && unit < units.length - 1; unit++) {
    value /= 1000;
  }
  return `${Number(value.toPrecision(3))} ${units[unit]}`;
}

/** `1234567` is "1,234,567". */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Such as "1 thread" or "2,000 processes". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

/** `12_345_678` is "12.3 M/s". */
export function formatRate(perSecond: number): string {
  return scaled(perSecond, ["/s", "k/s", "M/s", "G/s"]);
}

/** `0.00034` is "340 ns", `1200` is "1.2 s" and `150_000` is "2 min 30 s". */
export function formatDuration(ms: number): string {
  if (ms < 120_000) return scaled(ms * 1e6, ["ns", "µs", "ms", "s"]);
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${seconds % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
