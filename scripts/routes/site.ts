/** Serves a folder of scripts to a browser. */
import { existsSync } from "node:fs";
import type { RequestListener } from "node:http";
import { basename } from "node:path";
import type { Folder } from "./workspace.ts";

/** An empty page, which asks for no icon. */
export const PAGE = '<!doctype html><link rel="icon" href="data:,">';

/** The headers that make a page cross-origin isolated. */
export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** Answers for any folder with `page`. Only what is below /isolated/ gets the headers. */
export function serveSite(site: Folder, page = PAGE): RequestListener {
  return ({ url = "" }, response) => {
    const headers = url.startsWith("/isolated/") ? ISOLATION : {};
    const send = (type: string, body: string) =>
      response.writeHead(200, {
        ...headers,
        "content-type": `${type}; charset=utf-8`,
      }).end(body);
    const name = basename(url);
    if (url.endsWith("/")) send("text/html", page);
    else if (!existsSync(site.pathOf(name))) response.writeHead(404).end();
    else send("text/javascript", site.read(name));
  };
}
