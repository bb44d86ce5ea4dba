/** Needs Chromium, so it is a task of its own: `check:page`. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assert } from "../../src/harness/assert_fixture.ts";
import { realRuns } from "../results/stored_files_fixture.ts";
import { withFolder } from "../../src/harness/folder_fixture.ts";
import { HOSTILE, hostileResults } from "../results/synthetic_fixture.ts";
import { type Tab, withChromium } from "./chromium_fixture.ts";
import { renderPage } from "./html_page.ts";
import { namedCharts, renderSvg } from "./svg.ts";

const VISIBLE_HOSTILE = HOSTILE.split("\x1b")[0];

/** Each chart's caption, its width on screen, and how many of its points or bars show. */
const CHARTS = `[...document.querySelectorAll("figure")].map((figure) => ({
  caption: figure.querySelector("figcaption").textContent,
  width: figure.querySelector("svg").getBoundingClientRect().width,
  shapes: [...figure.querySelectorAll("svg title")]
    .filter((title) => getComputedStyle(title.parentNode).stroke.startsWith("rgb")).length,
}))`;

const BRIGHTNESS =
  `[getComputedStyle(document.body).backgroundColor, getComputedStyle(document.querySelector("figure text")).fill]
  .map((color) => Number(color.match(/\\d+/)[0]) > 128 ? "light" : "dark")`;

async function checkCharts(
  tab: Tab,
  url: string,
  width: number,
): Promise<void> {
  await tab.open(url, { width });
  const charts = await tab.evaluate<
    { caption: string; width: number; shapes: number }[]
  >(CHARTS);
  for (const kind of ["throughput", "speed-up", "efficiency", "latency"]) {
    assert.ok(
      charts.some(({ caption }) => caption.startsWith(kind)),
      `no chart of ${kind}`,
    );
  }
  for (const chart of charts) {
    assert.ok(chart.width >= 280 && chart.shapes >= 2, JSON.stringify(chart));
  }
  assert.deepEqual(
    await tab.evaluate(
      `[...document.querySelectorAll("h2")].slice(0, 3).map((h) => h.textContent)`,
    ),
    ["Summary: bun against deno", "Findings", "Machines"],
  );
  await tab.evaluate(
    `document.querySelectorAll("details").forEach((fold) => fold.open = true)`,
  );
  assert.ok(
    await tab.evaluate<number>("document.documentElement.scrollWidth") <= width,
    `wider than ${width}`,
  );
}

async function checkStaysText(tab: Tab, url: string): Promise<void> {
  await tab.open(url);
  assert.equal(
    await tab.evaluate(`document.querySelectorAll("img, parsererror").length`),
    0,
  );
  const titles = await tab.evaluate<string[]>(
    `[...document.querySelectorAll("title")].map((t) => t.textContent)`,
  );
  assert.ok(
    titles.length > 4 &&
      titles.every((title) => title.includes(VISIBLE_HOSTILE)),
    titles.join("\n"),
  );
}

test("in Chromium, the page and the SVG file show their charts and log no error", () =>
  withFolder((folder) =>
    withChromium(async (tab) => {
      const save = (name: string, text: string) => {
        writeFileSync(join(folder, name), text);
        return pathToFileURL(join(folder, name)).href;
      };
      const page = save("real.html", renderPage(realRuns()));
      await checkCharts(tab, page, 1280);
      await checkCharts(tab, page, 360);
      assert.deepEqual(await tab.evaluate(BRIGHTNESS), ["light", "dark"]);
      await tab.open(page, { dark: true });
      assert.deepEqual(await tab.evaluate(BRIGHTNESS), ["dark", "light"]);

      const hostile = hostileResults();
      await checkStaysText(tab, save("hostile.html", renderPage(hostile)));
      const [name] = namedCharts(hostile).keys();
      await checkStaysText(
        tab,
        save("hostile.svg", renderSvg(hostile, name)),
      );
      assert.deepEqual(tab.problems, []);

      // The page's own policy refuses every load, so this also shows that the page made none.
      await tab.evaluate(`fetch("real.html").catch(() => {})`);
      assert.notEqual(tab.problems.length, 0);
    })
  ));
