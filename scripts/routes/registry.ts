/**
 * As much of JSR as Deno needs to publish one package and to run it.
 *
 * It serves what `deno publish` uploads, and not the files of the checkout, because Deno rewrites
 * each import of a dependency on the way.
 */
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import type { IncomingMessage, RequestListener } from "node:http";
import { buffer } from "node:stream/consumers";
import { pathsIn } from "./contents.ts";
import type { Folder } from "./workspace.ts";

const UPLOAD = /^\/api\/scopes\/([\w-]+)\/packages\/([\w-]+)\/versions\/(.+)/;
const PACKAGE = /^\/api\/scopes\/[\w-]+\/packages\/[\w-]+$/;

/** A registry that is empty until a package is uploaded to it. */
export class Registry {
  /** The package that was uploaded. */
  readonly files: Folder;
  readonly #store: Folder;
  readonly #served = new Map<string, string>();

  /** Unpacks the upload in `store`. */
  constructor(store: Folder) {
    this.#store = store;
    this.files = store.enter("files");
  }

  readonly listener: RequestListener = async (request, response) => {
    const { pathname } = new URL(request.url!, "http://127.0.0.1");
    const body = await this.#answer(pathname, request);
    const type = pathname.endsWith(".ts")
      ? "text/typescript"
      : "application/json";
    response.writeHead(body === undefined ? 404 : 200, { "content-type": type })
      .end(body ?? '{"code":"notFound","message":"Not found"}');
  };

  async #answer(
    path: string,
    request: IncomingMessage,
  ): Promise<string | undefined> {
    const [, scope, name, version] = path.match(UPLOAD) ?? [];
    if (request.method === "POST" && version !== undefined) {
      await this.#accept(`/@${scope}/${name}`, version, await buffer(request));
      return '{"id":"1","status":"success"}';
    }
    return PACKAGE.test(path) ? "{}" : this.#served.get(path);
  }

  async #accept(base: string, version: string, upload: Uint8Array) {
    writeFileSync(this.#store.pathOf("upload.tgz"), upload);
    const { files } = this;
    await files.run("tar -xzf ../upload.tgz");
    const manifest: Record<string, object> = {};
    for (const path of pathsIn(files)) {
      const text = files.read(path);
      const digest = createHash("sha256").update(text).digest("hex");
      manifest[`/${path}`] = {
        size: text.length,
        checksum: `sha256-${digest}`,
      };
      this.#served.set(`${base}/${version}/${path}`, text);
    }
    const { exports } = JSON.parse(files.read("deno.json"));
    this.#served
      .set(`${base}/meta.json`, JSON.stringify({ versions: { [version]: {} } }))
      .set(
        `${base}/${version}_meta.json`,
        JSON.stringify({ manifest, exports }),
      );
  }
}
