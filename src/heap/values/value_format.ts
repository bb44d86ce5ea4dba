/**
 * How a stored value is laid out, in 32-bit words. Unlike a message, any part of it can be found
 * without reading those before it.
 *
 * | part   | holds                                                                      |
 * | ------ | -------------------------------------------------------------------------- |
 * | header | the slot of the whole value, the number of nodes, and where their table is |
 * | nodes  | one for each object: its type, its number of slots, the slots, any index   |
 * | leaves | between the nodes: a string, float or bigint as in a message, or bytes     |
 * | table  | the address of each node, by its number                                    |
 *
 * A slot is the token of a message for a small integer, a boolean, `null` or `undefined`. Else it has
 * the tag `LEAF` below an address, or `NODE` below the number of a node. A built-in object has a slot
 * for each part that it writes to a message.
 *
 * An index is a hash table with linear probing. Each entry is 0, or which slot holds a key.
 */
import {
  MAP_KIND,
  SET_KIND,
  SPARSE_ARRAY,
} from "../../payload/value/built_ins.ts";
import { FLOAT, REFERENCE } from "../../payload/value/format.ts";

export const ROOT_SLOT = 0;
export const NODE_COUNT = 1;
export const NODE_TABLE = 2;
export const HEADER_LENGTH = 3;

// The words of a node.
export const TYPE = 0;
export const SLOT_COUNT = 1;
export const SLOTS = 2;

export const LEAF = FLOAT;
export const NODE = REFERENCE;

/** An address has 28 bits. */
export const MOST_VALUE_BYTES = 2 ** 30;

// A type from 0 up is that of an ordinary object: the number of the node with its keys.
export const ARRAY = -1;
/** Laid out like a `Set`: their number, and then each. */
export const KEYS = -2;

/** Turns an index of `BUILT_INS` into a type, and back. */
export function flipBuiltIn(kindOrType: number): number {
  return -3 - kindOrType;
}

export const MAP: number = flipBuiltIn(MAP_KIND);
export const SET: number = flipBuiltIn(SET_KIND);
export const SPARSE: number = flipBuiltIn(SPARSE_ARRAY);

/** From slot 1 on, every so many slots of such a node hold a key. 0 if it has no index. */
export function keyStepOf(type: number): number {
  if (type === KEYS || type === SET) return 1;
  return type === MAP || type === SPARSE ? 2 : 0;
}

/** The entries of an index: a power of two, of which under two thirds are used. */
export function indexLengthOf(slotCount: number, keyStep: number): number {
  const keys = slotCount >> keyStep - 1;
  return 1 << 32 - Math.clz32(keys + (keys >> 1));
}

/**
 * The hash of a primitive; an object goes by its slot. `seed` is random, so that keys from outside
 * cannot be chosen to collide.
 */
export function hashOf(key: unknown, seed: number): number {
  if (typeof key === "string") return hashOfText(key, seed);
  const isInteger = typeof key === "number" && (key | 0) === key;
  return isInteger ? mix(mix(seed, key), 0) : hashOfText(String(key), seed);
}

export function hashOfText(text: string, seed: number): number {
  let hash = seed;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

function mix(hash: number, word: number): number {
  hash = Math.imul(hash ^ word, 0x9e3779b1);
  return hash ^ hash >>> 15;
}
