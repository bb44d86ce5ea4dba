/** Anything thrown, as text that can cross to another thread or process. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const headline = `${error.name}: ${error.message}`;
  // Runtimes differ in whether a stack begins with the message.
  const frames = (error.stack ?? "").replace(error.message, "").split("\n")
    .filter((line) => /^\s+at /.test(line));
  return [headline, ...frames].join("\n");
}

const CAUSES: Record<string, string> = {
  EACCES: "permission denied",
  EBADF: "it is not open for writing",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is too large",
  EISDIR: "it is a folder",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "part of the path is not a folder",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

/** Describes a file system's error the same way on every runtime. */
export function causeOf(error: unknown): string {
  const { code, message } = error as { code?: string; message: string };
  return CAUSES[code ?? ""] ?? message;
}
