/**
 * The values that scenarios send. A stamp names its sender and its place in
 * that sender's order. A lone sender's stamps are 1, 2, 3…; none is ever 0, so
 * memory that was never written cannot pass for one.
 */

/** The stamp that `sender`, of `senders`, sends after `sent` earlier ones. */
export function stampOf(senders: number, sender: number, sent: number): number {
  return sent * senders + sender + 1;
}

export function senderOf(senders: number, stamp: number): number {
  return (stamp - 1) % senders;
}

export function describeStamp(senders: number, stamp: number): string {
  if (senders === 1) return String(stamp);
  const place = Math.ceil(stamp / senders);
  return `${stamp} (no. ${place} of sender ${senderOf(senders, stamp)})`;
}
