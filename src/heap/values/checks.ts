/** Checks of what is written to an object. Each returns its value, or throws on behalf of `method`. */
import { checkInteger, refusal } from "../../memory/checks.ts";
import { copyBytes } from "../../payload/scratch.ts";
import { encodeText } from "../../payload/text.ts";
import { asBytes } from "../../payload/typed_arrays.ts";

export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;
export const UINT32_MAX = 2 ** 32 - 1;

export function whole(
  method: string,
  value: number,
  least: number,
  most: number,
): number {
  return Number.isInteger(value) && value >= least && value <= most
    ? value
    : checkInteger(`call ${method}`, "the value", value, least, most);
}

export function int32(method: string, value: number): number {
  return whole(method, value, INT32_MIN, INT32_MAX);
}

export function float(method: string, value: number): number {
  if (typeof value === "number") return value;
  throw wrongType(method, "a number", value);
}

export function bigint64(method: string, value: bigint): bigint {
  if (typeof value !== "bigint") throw wrongType(method, "a bigint", value);
  if (BigInt.asIntN(64, value) === value) return value;
  const rule = "the value must be from -(2n ** 63n) to 2n ** 63n - 1n";
  throw new RangeError(refusal(`call ${method}`, rule, value));
}

export function bytes(method: string, value: Uint8Array): Uint8Array {
  const checked = asBytes(value);
  if (checked !== undefined) return checked;
  throw wrongType(method, "a Uint8Array", value);
}

/** Unlike the others, this returns the string's bytes. */
export function utf8(method: string, value: string): Uint8Array {
  if (typeof value !== "string") throw wrongType(method, "a string", value);
  if (value.isWellFormed()) return copyBytes(encodeText(value));
  throw wrongType(
    method,
    "free of lone surrogates, which UTF-8 cannot hold",
    value,
  );
}

function wrongType(method: string, wanted: string, value: unknown): TypeError {
  const rule = `the value must be ${wanted}`;
  return new TypeError(refusal(`call ${method}`, rule, value));
}
