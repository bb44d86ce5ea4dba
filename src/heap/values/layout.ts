/**
 * Named fields over an object's references and bytes.
 *
 * Fields are placed in the order of their names, so threads agree on a layout whatever order each
 * lists them in. Text and bytes lie in an object of their own, which a reference names.
 */
import { checkObject, refusal } from "../../memory/checks.ts";
import type { ObjectAccess } from "./accessors.ts";

/** What a layout needs of its mutator. */
interface Mutator extends ObjectAccess {
  alloc(refCount: number, byteCount: number): number;
  allocBytes(value: Uint8Array): number;
  allocString(value: string): number;
  pushRoot(ref: number): number;
  scope<R>(fn: () => R): R;
}

/** The value that each type of field holds. */
export interface FieldValues {
  /** A reference, or 0. */
  ref: number;
  /** True or false. */
  boolean: boolean;
  /** A whole number from -2^31 to 2^31 - 1. */
  int32: number;
  /** A whole number from 0 to 2^32 - 1. */
  uint32: number;
  /** Any number. */
  float64: number;
  /** A bigint from -2^63 to 2^63 - 1. */
  bigint64: bigint;
  /** Any number of bytes, which are copied in and out. */
  bytes: Uint8Array;
  /** Well-formed text of any length. */
  string: string;
}

/** The type of each field, by name. It is plain data, so threads can share it. */
export type Fields = Readonly<Record<string, keyof FieldValues>>;

/** The value of each field, by name. */
export type ValuesOf<F extends Fields> = {
  -readonly [Name in keyof F]: FieldValues[F[Name]];
};

/** How one type of field is stored. `at` is a reference's index, or else a byte offset. */
interface Storage<V> {
  /** The bytes that it takes; 0 for a field that is a reference. */
  readonly size: number;
  get(mutator: Mutator, ref: number, at: number): V;
  set(mutator: Mutator, ref: number, at: number, value: V): void;
}

function boxed<V>(
  empty: () => V,
  read: (mutator: Mutator, box: number) => V,
  make: (mutator: Mutator, value: V) => number,
): Storage<V> {
  return {
    size: 0,
    get(mutator, ref, at): V {
      const box = mutator.loadRef(ref, at);
      return box === 0 ? empty() : read(mutator, box);
    },
    set: (mutator, ref, at, value) =>
      mutator.scope(() =>
        mutator.storeRef(mutator.pushRoot(ref), at, make(mutator, value))
      ),
  };
}

const STORAGE: { [Type in keyof FieldValues]: Storage<FieldValues[Type]> } = {
  ref: {
    size: 0,
    get: (mutator, ref, at) => mutator.getRef(ref, at),
    set: (mutator, ref, at, value) => mutator.setRef(ref, at, value),
  },
  boolean: {
    size: 1,
    get: (mutator, ref, at) => mutator.getUint8(ref, at) !== 0,
    set(mutator, ref, at, value): void {
      if (typeof value !== "boolean") {
        const rule = "the value must be true or false";
        throw new TypeError(refusal("set the field", rule, value));
      }
      mutator.setUint8(ref, at, Number(value));
    },
  },
  int32: {
    size: 4,
    get: (mutator, ref, at) => mutator.getInt32(ref, at),
    set: (mutator, ref, at, value) => mutator.setInt32(ref, at, value),
  },
  uint32: {
    size: 4,
    get: (mutator, ref, at) => mutator.getUint32(ref, at),
    set: (mutator, ref, at, value) => mutator.setUint32(ref, at, value),
  },
  float64: {
    size: 8,
    get: (mutator, ref, at) => mutator.getFloat64(ref, at),
    set: (mutator, ref, at, value) => mutator.setFloat64(ref, at, value),
  },
  bigint64: {
    size: 8,
    get: (mutator, ref, at) => mutator.getBigInt64(ref, at),
    set: (mutator, ref, at, value) => mutator.setBigInt64(ref, at, value),
  },
  bytes: boxed<Uint8Array>(
    () => new Uint8Array(0),
    (mutator, box) => mutator.getBytes(box),
    (mutator, value) => mutator.allocBytes(value),
  ),
  string: boxed(
    () => "",
    (mutator, box) => mutator.getString(box),
    (mutator, value) => mutator.allocString(value),
  ),
};

interface Field {
  readonly storage: Storage<unknown>;
  readonly at: number;
}

/**
 * Makes and uses objects by the names of their fields, for one mutator.
 *
 * ```ts
 * import { Heap } from "@quiesce/quiesce";
 *
 * const mutator = Heap.create({ maxBytes: 2 ** 20 }).mutator();
 * const people = mutator.layout({ name: "string", age: "int32", parent: "ref" });
 * const parent = people.create({ name: "Ada", age: 36 });
 * const child = people.create({ name: "Byron", parent });
 * console.log(people.get(people.get(child, "parent"), "name"));
 * ```
 */
export class Layout<F extends Fields> {
  /** How many references an object of this layout has. */
  readonly refCount: number;
  /** How many bytes it has. */
  readonly byteCount: number;
  readonly #mutator: Mutator;
  readonly #fields = new Map<PropertyKey, Field>();

  /** @ignore */
  constructor(mutator: Mutator, fields: F) {
    const action = "call layout";
    checkObject(action, "fields", fields);
    let refCount = 0;
    let byteCount = 0;
    for (const name of Object.keys(fields).sort()) {
      const type = fields[name];
      if (!Object.hasOwn(STORAGE, type)) {
        const types = Object.keys(STORAGE).join(", ");
        const rule = `the type of ${name} must be one of ${types}`;
        throw new TypeError(refusal(action, rule, type));
      }
      const storage = STORAGE[type] as Storage<unknown>;
      const at = storage.size === 0 ? refCount++ : byteCount;
      byteCount += storage.size;
      this.#fields.set(name, { storage, at });
    }
    this.#mutator = mutator;
    this.refCount = refCount;
    this.byteCount = byteCount;
  }

  /**
   * Makes an object. Fields that are left out are 0, false or empty. It is a safepoint, which the
   * references among `values` survive.
   */
  create(values: Partial<ValuesOf<F>> = {}): number {
    checkObject("call create", "values", values);
    const mutator = this.#mutator;
    return mutator.scope(() => {
      const names = Object.keys(values);
      for (const name of names) {
        const isRef = this.#field("create", name).storage === STORAGE.ref;
        if (isRef) mutator.pushRoot(values[name] as number ?? 0);
      }
      const ref = mutator.alloc(this.refCount, this.byteCount);
      for (const name of names) {
        const { storage, at } = this.#field("create", name);
        const value = values[name];
        if (value !== undefined) storage.set(mutator, ref, at, value);
      }
      return ref;
    });
  }

  /** Reads one field. */
  get<Name extends keyof F>(ref: number, name: Name): ValuesOf<F>[Name] {
    const { storage, at } = this.#field("get", name);
    this.#checkShape("get", ref);
    return storage.get(this.#mutator, ref, at) as ValuesOf<F>[Name];
  }

  /** Writes one field. For a string or bytes this is a safepoint, which `ref` survives. */
  set<Name extends keyof F>(
    ref: number,
    name: Name,
    value: ValuesOf<F>[Name],
  ): void {
    const { storage, at } = this.#field("set", name);
    this.#checkShape("set", ref);
    storage.set(this.#mutator, ref, at, value);
  }

  /** Reads every field. */
  read(ref: number): ValuesOf<F> {
    this.#checkShape("read", ref);
    return Object.fromEntries(
      [...this.#fields].map(([name, { storage, at }]) => [
        name,
        storage.get(this.#mutator, ref, at),
      ]),
    ) as ValuesOf<F>;
  }

  #field(method: string, name: PropertyKey): Field {
    const field = this.#fields.get(name);
    if (field !== undefined) return field;
    const rule = `the field must be one of ${
      [...this.#fields.keys()].join(", ")
    }`;
    throw new TypeError(refusal(`call ${method}`, rule, name));
  }

  #checkShape(method: string, ref: number): void {
    const refCount = this.#mutator.refCount(ref);
    const byteCount = this.#mutator.byteCount(ref);
    if (refCount === this.refCount && byteCount === this.byteCount) return;
    throw new TypeError(
      `Cannot call ${method}: this layout has ${this.refCount} references and ${this.byteCount} bytes, but object ${ref} has ${refCount} and ${byteCount}`,
    );
  }
}
