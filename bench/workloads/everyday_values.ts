/**
 * The messages that programs commonly send. All but the smallest are made beforehand, so that making
 * them is not what is measured, and given their number just before they are sent.
 */
import type { Payload } from "./payloads.ts";

const VARIANTS = 16;
const CITIES = ["Lisbon", "Nairobi", "Osaka", "Buenos Aires", "Oslo"];

/** Makes its `VARIANTS` values when the first is asked for, since every bench process loads this. */
function variantsOf<Value>(
  make: (variant: number) => Value,
): (n: number) => Value {
  let values: Value[] | undefined;
  return (n) =>
    (values ??= Array.from({ length: VARIANTS }, (_, i) => make(i)))[
      n % VARIANTS
    ];
}

/** A payload whose messages cannot hold their number, and so repeat. */
function repeating<Value>(
  make: (n: number) => Value,
  read: (value: Value) => number,
): Payload<Value> {
  return {
    make,
    read,
    checksum(count) {
      let sum = 0;
      for (let n = 1; n <= Math.min(count, VARIANTS); n++) {
        const times = Math.floor((count - n) / VARIANTS) + 1;
        sum = (sum + Math.imul(times, read(make(n)))) | 0;
      }
      return sum;
    },
  };
}

export const INTEGERS: Payload<number> = { make: (n) => n, read: (n) => n };

/** Work for another thread. */
export interface Job {
  readonly id: number;
  readonly kind: string;
  readonly path: string;
  readonly scale: number;
  readonly urgent: boolean;
}

const pathOf = variantsOf((i) =>
  ["/uploads/photo-", 1000 + i, ".jpg"].join("")
);

export const JOBS: Payload<Job> = {
  make: (n) => ({
    id: n,
    kind: n % 3 === 0 ? "thumbnail" : "resize",
    path: pathOf(n),
    scale: 0.25 + n % 4,
    urgent: n % 2 === 0,
  }),
  read: (job) => job.id + job.path.length - 23,
};

export const ROWS_IN_PAGE = 100;

const pageOf = variantsOf((page) =>
  Array.from({ length: ROWS_IN_PAGE }, (_, row) => ({
    id: page * ROWS_IN_PAGE + row,
    name: ["customer", page, row].join(" "),
    city: CITIES[row % CITIES.length],
    balance: row * 12.5 + 0.01,
    active: row % 3 > 0,
  }))
);

export const PAGES: Payload<ReturnType<typeof pageOf>> = {
  make(n) {
    const page = pageOf(n);
    page[ROWS_IN_PAGE - 1].id = n;
    return page;
  },
  read: (page) => page[ROWS_IN_PAGE - 1].id,
};

export const TEXT_BYTES = 2048;
const WORDS = [
  "message",
  "σήμα",
  "поток",
  "线程",
  "スレッド",
  "déjà",
  "خيط",
  "🧵",
];

/** Of `TEXT_BYTES` in UTF-8, or a word more. */
export const TEXTS: Payload<string> = repeating(
  variantsOf((variant) => {
    const words = [];
    for (let bytes = 0, i = variant; bytes < TEXT_BYTES; i++) {
      words.push(WORDS[i * (i + 1) / 2 % WORDS.length]);
      bytes += new TextEncoder().encode(words.at(-1)).length + 1;
    }
    return words.join(" ");
  }),
  (text) => text.length * text.charCodeAt(0) + text.charCodeAt(text.length - 1),
);

export const BLOCK_BYTES = 64 * 1024;

export const BLOCKS: Payload<Uint8Array> = repeating(
  variantsOf((variant) =>
    new Uint8Array(BLOCK_BYTES).map((_, i) => i * 7 + variant)
  ),
  (bytes) => bytes.length * bytes[0] + bytes[BLOCK_BYTES - 1],
);

const orderOf = variantsOf((variant) => ({
  id: 0,
  placedAt: new Date(1.8e12 + variant),
  customer: {
    name: ["Zoë", variant].join(" "),
    address: { city: CITIES[variant % CITIES.length], at: [38.7, -9.1] },
    ...variant % 2 === 0 && { phone: null },
  },
  items: Array.from({ length: 1 + variant % 5 }, (_, i) => ({
    sku: ["sku", variant, i].join("-"),
    count: i + 1,
    ...i % 2 === 0 ? { price: 9.99 * i } : { gift: true, note: "ありがとう" },
  })),
  ...variant % 4 === 0 && { labels: new Map([["source", "web"]]) },
}));

/** Nested, with shapes that differ within a message and from one to the next. */
export const ORDERS: Payload<ReturnType<typeof orderOf>> = {
  make(n) {
    const order = orderOf(n);
    order.id = n;
    return order;
  },
  read: (order) => order.id,
};
