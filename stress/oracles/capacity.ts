import { mustHold } from "./violation.ts";

/** The oracle for "no slot has leaked": fills a channel that should be empty, and empties it. */
export function checkCapacity(
  capacity: number,
  trySend: () => boolean,
  tryReceive: () => unknown,
): void {
  let sent = 0;
  while (sent <= capacity && trySend()) sent++;
  mustHold(
    sent === capacity,
    `leaked: an empty channel of capacity ${capacity} took ${sent} values`,
  );
  let received = 0;
  while (received <= capacity && tryReceive() !== undefined) received++;
  mustHold(
    received === capacity,
    `lost or doubled: a channel that took ${capacity} values gave ${received}`,
  );
}
