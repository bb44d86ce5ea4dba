import type { Folder } from "./workspace.ts";

/** What would be released, were the checkout released now. */
export interface Release {
  /** A git repository, with nothing installed or built in it. */
  readonly repository: Folder;
  /** Resolves to the path of the npm tarball, which is made once. */
  tarball(): Promise<string>;
  /** Whether to run only a sample of each suite. */
  readonly quick: boolean;
}
