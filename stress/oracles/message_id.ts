/**
 * The values that scenarios send. A message id encodes its sender and its position
 * in that sender's order. A single sender's ids are 1, 2, 3…; none is ever 0, so
 * memory that was never written cannot be mistaken for one.
 */

/** The id that `sender`, of `senders`, sends after `sent` earlier ones. */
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
