/**
 * The values that scenarios send. A stamp names its sender and its place in
 * that sender's order. A lone sender's stamps are 1, 2, 3…; none is ever 0, so
 * memory that was never written cannot pass for one.
 */

/** The stamp that `sender`, of `senders`, sends after `sent` earlier ones. */
export function messageId(
  senders: number,
  sender: number,
  sent: number,
): number {
  return sent * senders + sender + 1;
}

export function senderOf(senders: number, id: number): number {
  return (id - 1) % senders;
}

export function describeId(senders: number, id: number): string {
  if (senders === 1) return String(id);
  const ordinal = Math.ceil(id / senders);
  return `${id} (no. ${ordinal} of sender ${senderOf(senders, id)})`;
}
