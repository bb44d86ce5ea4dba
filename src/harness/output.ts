/**
 * Writing to standard output and standard error, so that nothing is lost without a word.
 *
 * Runtimes report a failed write in different ways: Deno throws for a file, after which the stream
 * never calls back; Bun and Node call back; and Node drops what a filling disk does not take.
 */
import { fstatSync, writeFileSync, writeSync } from "node:fs";
import process from "node:process";
import { causeOf } from "./describe_error.ts";

type StreamName = "stdout" | "stderr";

const DESCRIPTORS = { stdout: 1, stderr: 2 };

/** What a shell reports for a program that SIGPIPE has ended. */
const CLOSED_PIPE_CODE = 141;
const CANNOT_WRITE_CODE = 2;

const lastWrites: Partial<Record<StreamName, Promise<void>>> = {};

/** Writes `text`, or else ends the process: quietly if a pipe's reader has gone, as after `| head`. */
export function write(name: StreamName, text: string): void {
  const fail = (error: unknown) => exitAfterFailure(name, error);
  try {
    if (fstatSync(DESCRIPTORS[name]).isFile()) {
      return writeFileSync(DESCRIPTORS[name], text);
    }
    if (lastWrites[name] === undefined) process[name].on("error", fail);
    const { promise, resolve } = Promise.withResolvers<void>();
    lastWrites[name] = promise;
    process[name].write(text, (error) => error ? fail(error) : resolve());
  } catch (error) {
    fail(error);
  }
}

/** Resolves once a slow pipe has taken all that was written. */
export async function flush(): Promise<void> {
  await Promise.all(Object.values(lastWrites));
}

function exitAfterFailure(name: StreamName, error: unknown): never {
  if ((error as { code?: string }).code === "EPIPE") {
    process.exit(CLOSED_PIPE_CODE);
  }
  try {
    if (name === "stdout") {
      const message = `cannot write to standard output: ${causeOf(error)}`;
      writeSync(DESCRIPTORS.stderr, `error: ${message}\n`);
    }
  } catch {
    // Standard error is lost too, which leaves the exit code to tell.
  }
  process.exit(CANNOT_WRITE_CODE);
}
