/** Runs another program under a deadline, and never leaves it behind. */
import { type ChildProcess, spawn } from "node:child_process";
import process from "node:process";

/** The user, or the system, asked this process to stop. */
export class InterruptedError extends Error {
  override readonly name = "InterruptedError";
  constructor() {
    super("interrupted");
  }
}

/** How a program is run. */
export interface ProgramOptions {
  readonly deadlineMs: number;
  /** Its folder and its variables, if not those of this process. */
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Written to its standard input, which stays open while it runs. */
  readonly input?: string;
  /** Takes the lines of standard output, which are then not collected. */
  readonly onLine?: (line: string, program: RunningProgram) => void;
}

/** What can be done to a program that has not ended yet. */
export interface RunningProgram {
  kill(): void;
  /** Adds to its standard input. */
  write(text: string): void;
  /** Replaces its deadline with one that counts from now. */
  setDeadline(deadlineMs: number): void;
}

/** How a program ended. */
export interface ProgramResult {
  readonly code: number | null;
  /** The name of the process signal that ended it. */
  readonly killedBy: string | null;
  readonly timedOut: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** How long an interrupted command has to save its results. */
const WIND_DOWN_MS = 3_000;
/** A timer set for longer than this fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const running = new Set<ChildProcess>();
let watching = false;
let interrupted = false;

function killAll(): void {
  for (const child of running) child.kill("SIGKILL");
}

function interrupt(): void {
  interrupted = true;
  killAll();
  setTimeout(() => process.exit(130), WIND_DOWN_MS);
}

function watchForInterrupts(): void {
  if (watching) return;
  watching = true;
  const names = process.platform === "win32"
    ? ["SIGINT", "SIGBREAK"]
    : ["SIGINT", "SIGTERM", "SIGHUP"];
  for (const name of names) process.on(name, interrupt);
  process.on("exit", killAll);
}

/** Turns a stream of chunks into calls of `onLine`. */
export function lineSplitter(
  onLine: (line: string) => void,
): (chunk: string) => void {
  let partial = "";
  return (chunk) => {
    const lines = chunk.split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop()!;
    for (const line of lines) onLine(line.replace(/\r$/, ""));
  };
}

/**
 * Resolves once the program has ended, however it did. Rejects if it could not
 * be started, and with {@linkcode InterruptedError} after Ctrl-C.
 */
export function runProgram(
  command: string,
  args: readonly string[],
  { deadlineMs, cwd, env, input, onLine }: ProgramOptions,
): Promise<ProgramResult> {
  return new Promise((resolve, reject) => {
    if (interrupted) throw new InterruptedError();
    watchForInterrupts();
    const child = spawn(command, args, { cwd, env, windowsHide: true });
    running.add(child);
    const seen = { timedOut: false, stdout: "", stderr: "" };
    let timer: ReturnType<typeof setTimeout> | undefined;
    const program: RunningProgram = {
      kill: () => void child.kill("SIGKILL"),
      write: (text) => void child.stdin?.write(text),
      setDeadline(deadlineMs) {
        clearTimeout(timer);
        if (!running.has(child)) return;
        timer = setTimeout(() => {
          seen.timedOut = true;
          program.kill();
        }, Math.min(deadlineMs, LONGEST_TIMER_MS));
      },
    };
    program.setDeadline(deadlineMs);
    const forget = () => {
      clearTimeout(timer);
      running.delete(child);
    };

    child.on("error", (error) => {
      forget();
      reject(error);
    });
    child.on("close", (code, killedBy) => {
      forget();
      // Ctrl-C goes to the whole process group, and may reach the child first.
      if (interrupted || killedBy === "SIGINT") reject(new InterruptedError());
      else resolve({ code, killedBy, ...seen });
    });
    child.stdout?.setEncoding("utf8").on(
      "data",
      onLine
        ? lineSplitter((line) => onLine(line, program))
        : (chunk: string) => seen.stdout += chunk,
    );
    child.stderr?.setEncoding("utf8")
      .on("data", (chunk: string) => seen.stderr += chunk);
    // A program that ends without reading its input is judged by how it ended.
    child.stdin?.on("error", () => {});
    if (input === undefined) child.stdin?.end();
    else program.write(input);
  });
}
