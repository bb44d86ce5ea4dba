/**
 * One job in a fresh process: this command line, run again with a hidden flag.
 *
 * A thread that spins or waits cannot be stopped on every runtime, but its
 * process can. The job goes in as a line of JSON on standard input; events and
 * the answer come back as prefixed lines on standard output. The parent kills the
 * child once it has the answer, and the child exits when its standard input
 * ends, which is how it learns that the parent was killed outright. That needs
 * the child's event loop, so open-ended blocking belongs in workers.
 *
 * A job may wait for its parent, which lets it go on with one more line of input.
 */
import process from "node:process";
import { relaunchCommand } from "../runtime/relaunch.ts";
import { describeError } from "./describe_error.ts";
import { write } from "./output.ts";
import { lineSplitter, runProgram } from "./program.ts";

/** The `quiesce` command line. */
export const CLI_ENTRY: URL = new URL("../../scripts/cli.ts", import.meta.url);

const CHILD_FLAG = "--as-child";
const MESSAGE_PREFIX = "\x1equiesce ";

type Answer<Value> =
  | { readonly kind: "done"; readonly value: Value }
  | { readonly kind: "failed"; readonly message: string };

type Message<Value, Event> =
  | Answer<Value>
  | { readonly kind: "waiting" }
  | { readonly kind: "event"; readonly event: Event };

/** How a child ended, with whatever else it printed. */
export type ChildOutcome<Value> =
  & (Answer<Value> | { readonly kind: "timeout" })
  & { readonly output: string };

/** How a child is run. */
export interface ChildOptions<Event> {
  readonly deadlineMs: number;
  readonly onEvent?: (event: Event) => void;
  /** The job waits until this resolves. Its deadline then counts anew. */
  readonly onWait?: () => Promise<void>;
  /** The program to run, if not the `quiesce` command line. */
  readonly entry?: URL;
}

/** Runs `command` in a new process, whose `serveChild` is given `input`. */
export async function runChild<Value, Event = never>(
  command: string,
  input: unknown,
  options: ChildOptions<Event>,
): Promise<ChildOutcome<Value>> {
  const [program, ...args] = relaunchCommand(options.entry ?? CLI_ENTRY);
  let answer: Answer<Value> | undefined;
  let stray = "";
  const ended = await runProgram(program, [...args, command, CHILD_FLAG], {
    deadlineMs: options.deadlineMs,
    input: `${JSON.stringify(input ?? null)}\n`,
    async onLine(line, child) {
      const message = parseMessage<Value, Event>(line);
      if (message === undefined) {
        if (line !== "") stray += `${line}\n`;
      } else if (message.kind === "event") {
        options.onEvent?.(message.event);
      } else if (message.kind === "waiting") {
        child.setDeadline(Infinity);
        await options.onWait?.();
        child.setDeadline(options.deadlineMs);
        child.write("\n");
      } else {
        answer ??= message;
        child.kill();
      }
    },
  });
  const output = (stray + ended.stderr).trimEnd();
  if (answer !== undefined) return { ...answer, output };
  if (ended.timedOut) return { kind: "timeout", output };
  const cause = ended.killedBy ?? `exit code ${ended.code}`;
  const message = `the child process ended without an answer (${cause})`;
  return { kind: "failed", message, output };
}

function parseMessage<Value, Event>(
  line: string,
): Message<Value, Event> | undefined {
  if (!line.startsWith(MESSAGE_PREFIX)) return undefined;
  try {
    return JSON.parse(line.slice(MESSAGE_PREFIX.length));
  } catch {
    // Another thread printed into the middle of it: show it as stray output.
    return undefined;
  }
}

/** Whether a command's `args` ask it to be the child of a `runChild`. */
export function isChild(args: readonly string[]): boolean {
  return args[0] === CHILD_FLAG;
}

/** Does the parent's job. Resolves, to an exit code, only if the parent dies. */
export function serveChild<Input, Value, Event = never>(
  job: (
    input: Input,
    send: (event: Event) => void,
    waitForParent: () => Promise<void>,
  ) => Value | Promise<Value>,
): Promise<number> {
  const post = (message: Message<Value, Event>) =>
    write("stdout", `\n${MESSAGE_PREFIX}${JSON.stringify(message)}\n`);
  const send = (event: Event) => post({ kind: "event", event });
  const waitForParent = () =>
    new Promise<void>((resolve) => {
      onLine = () => resolve();
      post({ kind: "waiting" });
    });
  let onLine: (line: string) => void = async (line: string) => {
    try {
      const value = await job(JSON.parse(line), send, waitForParent);
      post({ kind: "done", value });
    } catch (error) {
      post({ kind: "failed", message: describeError(error) });
    }
  };
  return new Promise((resolve) => {
    process.stdin.setEncoding("utf8")
      .on("data", lineSplitter((line) => onLine(line)))
      .on("end", () => resolve(1))
      .on("error", () => resolve(1));
  });
}
