/** One large parsed JSON document, and the questions that are asked of it. */
import type { Settings } from "../../src/harness/results/header.ts";
import type { Subject } from "../runner/benchmark.ts";
import { sampleIterations, throughput } from "../runner/sampling.ts";
import { verify } from "./verify.ts";

export interface Customer {
  readonly id: number;
  readonly name: string;
  readonly email: string;
  readonly balance: number;
  readonly active: boolean;
  readonly tags: readonly string[];
}

export interface Document {
  readonly customers: readonly Customer[];
}

/** More than a record takes in the heap, or in any peer's buffer. */
export const BYTES_PER_RECORD = 512;

export function documentWork(small: boolean): { records: number } {
  return { records: small ? 10_000 : 100_000 };
}

/** It goes through JSON, so that its strings and shapes are those of a document that was read. */
export function makeDocument({ records }: Settings): Document {
  const customers = Array.from({ length: Number(records) }, (_, id) => ({
    id,
    name: `Customer ${id}`,
    email: `customer${id}@example.org`,
    balance: id + 0.25,
    active: id % 3 === 0,
    tags: ["retail", `region-${id % 10}`],
  }));
  return JSON.parse(JSON.stringify({ customers }));
}

/** Reads a record, a number and a string. */
export function answer({ customers }: Document, id: number): number {
  const customer = customers[id];
  return customer.balance + customer.name.length;
}

/** The right answer, from no document. */
export function expectedAnswer(id: number): number {
  return id + 0.25 + `Customer ${id}`.length;
}

/** The record that question `n` is about. They follow no order that a cache would gain by. */
export function recordOf(n: number, records: number): number {
  return (Math.imul(n, 0x9e3779b1) >>> 8) % records;
}

/** Measures questions about random records of what `open` makes of the document. */
export function randomReads(
  open: (document: Document) => Document | Promise<Document>,
): Subject["measure"] {
  return async ({ work, timing }) => {
    const records = Number(work.records);
    const document = await open(makeDocument(work));
    const expected = Float64Array.from(
      { length: records },
      (_, id) => expectedAnswer(id),
    );
    let asked = 0;
    const iterations = await sampleIterations(timing, (count) => {
      let sum = 0;
      const start = performance.now();
      for (let n = asked; n < asked + count; n++) {
        sum += answer(document, recordOf(n, records));
      }
      const elapsedMs = performance.now() - start;
      while (count-- > 0) sum -= expected[recordOf(asked++, records)];
      asked %= 2 ** 29;
      verify("the error in the sum of the answers", sum, 0);
      return { elapsedMs };
    });
    return [throughput(iterations, "records")];
  };
}
