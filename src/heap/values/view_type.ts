/** What {@linkcode Mutator.view} gives for a value of type `T`: the same, read-only at every depth. */
export type View<T> = T extends
  string | number | bigint | boolean | undefined | null ? T
  : T extends readonly (infer Item)[] ? Item[] extends T ? readonly View<Item>[]
    : { readonly [Key in keyof T]: View<T[Key]> }
  : T extends ReadonlyMap<infer Key, infer Value>
    ? ReadonlyMap<View<Key>, View<Value>>
  : T extends ReadonlySet<infer Value> ? ReadonlySet<View<Value>>
  : T extends Date
    ? T & { readonly [Key in keyof T as Key & `set${string}`]: never }
  : T extends ArrayBufferView ? Readonly<
      Omit<T, `set${string}` | "fill" | "sort" | "reverse" | "copyWithin">
    >
  : T extends RegExp | ArrayBuffer | ((...args: never) => unknown) ? T
  : T extends object ? { readonly [Key in keyof T]: View<T[Key]> }
  : T;
