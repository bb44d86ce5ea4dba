/**
 * The replay token: a prefix, then a fingerprint of the steps taken and the schedule's deviations in
 * base 36, all joined by dots. The prefix tells whether races were watched, which moves the points.
 */
import { CHOICES, type Deviation } from "./schedule.ts";

export interface Token {
  readonly deviations: readonly Deviation[];
  readonly fingerprint: number;
  readonly races: boolean;
}

const PREFIX = "q1";
const RACES_PREFIX = "r1";
const TOKEN = new RegExp(
  `^(${PREFIX}|${RACES_PREFIX})(\\.[0-9a-z]{1,4}){1,10000}$`,
);
const FINGERPRINTS = 36 ** 4;

/** Cuts the hash of a schedule's last state down to what a token holds. */
export function fingerprintOf(state: number): number {
  return state % FINGERPRINTS;
}

export function formatToken({ deviations, fingerprint, races }: Token): string {
  const numbers = deviations.map(({ point, choice }) =>
    point * CHOICES + choice
  );
  return [
    races ? RACES_PREFIX : PREFIX,
    ...[fingerprint, ...numbers].map((n) => n.toString(36)),
  ]
    .join(".");
}

export function parseToken(text: string): Token {
  if (!TOKEN.test(text)) {
    throw new TypeError(
      `Cannot replay: a token looks like "${PREFIX}.7kq2.1d.4h", received "${text}"`,
    );
  }
  const [fingerprint, ...numbers] = text.split(".").slice(1)
    .map((digits) => parseInt(digits, 36));
  const deviations = numbers.map((n) => ({
    point: Math.floor(n / CHOICES),
    choice: n % CHOICES,
  }));
  return { deviations, fingerprint, races: text.startsWith(RACES_PREFIX) };
}
