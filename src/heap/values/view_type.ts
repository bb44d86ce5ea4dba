/** What {@linkcode Mutator.view} gives for a value of type `T`: the same, read-only at every depth. */
export type View<T> = T extends ReadonlyMap<infer Key, infer Value>
  ? ReadonlyMap<View<Key>, View<Value>>
  : T extends ReadonlySet<infer Value> ? ReadonlySet<View<Value>>
  : T extends Date | DataView ? Omit<T, Extract<keyof T, `set${string}`>>
  : T extends ArrayBufferView
    ? Readonly<Omit<T, "set" | "fill" | "sort" | "reverse" | "copyWithin">>
  : T extends RegExp | ArrayBuffer ? T
  : T extends object ? { readonly [Key in keyof T]: View<T[Key]> }
  : T;
