// The page in headless Chromium, on the demo. The tests share one cbmon, and run in order.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, before, describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { launchBrowser, PATIENCE_MS, startCbmon } from "./rig.js";

const MARKUP = '<img src=x onerror="window.ran=1"><b>Hill</b> & co';
const PHONE = { viewport: { width: 360, height: 720 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };

describe("the page", () => {
  const folder = mkdtempSync(join(tmpdir(), "cbmon-"));
  const faults = [];
  let [cbmon, browser] = [];

  const startDemo = (port) => {
    const flags = ["--calibration", "station.toml", "--out", "log", "--keep-audio", "--web-token-file", "token"];
    return startCbmon(folder, "demo", "--json", ...flags, "--web", port);
  };

  async function open(view, options = { viewport: { width: 1100, height: 600 } }) {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("console", (message) => /Content Security/.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => request.url().includes(cbmon.url.origin) || faults.push(request.url()));
    await page.goto(`${cbmon.url}#${view}`);
    return page;
  }

  async function until(what, condition) {
    for (const began = Date.now(); !(await condition()); await setTimeout(100)) {
      assert.ok(Date.now() - began < PATIENCE_MS, `never came to pass: ${what}`);
    }
  }

  /** The lines of the waterfall at the right edge of its canvas, each as the text of its colours. */
  const lines = (page) =>
    page.locator(".stage canvas").evaluate((canvas) => {
      const [top, wide] = [Math.round(canvas.height * 0.3), 24];
      const { data } = canvas.getContext("2d").getImageData(canvas.width - wide - 2, top, wide, canvas.height - top);
      return Array.from({ length: canvas.height - top }, (_, y) =>
        data.subarray(4 * wide * y, 4 * wide * (y + 1)).join(),
      );
    });

  async function waterfallMoves(page) {
    let before = [];
    await until("a painted waterfall", async () => {
      before = await lines(page);
      // On a phone a row is two lines.
      return new Set(before.slice(0, 10)).size >= 5;
    });
    await until("the same line further down", async () => (await lines(page)).indexOf(before[5]) > 8);
  }

  const audio = (page) => page.locator("audio").evaluate(({ currentTime, src }) => ({ currentTime, src }));
  const state = (page, word) => page.locator("#state", { hasText: word }).waitFor();

  before(async () => {
    writeFileSync(join(folder, "station.toml"), `name = '${MARKUP}'\n`);
    [cbmon, browser] = await Promise.all([startDemo("0"), launchBrowser()]);
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    assert.deepEqual(faults.splice(0), []);
  });
  after(async () => {
    await Promise.all([browser?.close(), cbmon?.stop("SIGKILL")]);
    rmSync(folder, { recursive: true });
  });

  test("the waterfall moves, with a column for each pixel of a phone, and nothing overflows", async () => {
    const page = await open("band", PHONE);
    await waterfallMoves(page);
    assert.equal(await page.locator(".stage canvas").evaluate((canvas) => canvas.width), 720);
    assert.ok(!page.url().includes("token"));
    for (const name of ["Timeline", "Occupancy", "Station"]) {
      await page.getByRole("link", { name }).tap();
      const view = page.getByRole("region", { name, exact: true });
      await view.locator(".over, .tiles > div").first().waitFor();
      assert.ok(await view.evaluate((view) => view.scrollWidth <= 360), name);
    }
  });

  test("two visitors hear channels of their own, by touch and by keys", async () => {
    const [first, second] = [await open("band", PHONE), await open("band")];
    await state(second, "Live");
    await until("a channel under the keys", async () => {
      await second.keyboard.press("Enter");
      return /Channel/.test(await second.locator(".heard b").textContent());
    });
    const byKeys = await second.locator(".heard b").textContent();
    await first.locator(".stage canvas").tap({ position: { x: 40, y: 200 } });
    await first.locator(".heard b", { hasText: "Channel" }).waitFor();
    assert.notEqual(await first.locator(".heard b").textContent(), byKeys);
    await first.getByRole("button", { name: "Scan" }).tap();
    await first.locator(".speaker.sounding").waitFor();
    assert.equal(await second.locator(".heard b").textContent(), byKeys);
  });

  test("an over plays, and catch-up goes on to the next", async () => {
    const page = await open("timeline");
    await page.getByLabel("Mode").selectOption("fm");
    const rows = page.locator(".timeline .over");
    await rows.nth(2).waitFor();
    await rows
      .last()
      .getByRole("button", { name: /^Play Channel/ })
      .click();
    await until("half a second of sound", async () => (await audio(page)).currentTime > 0.5);
    await rows.last().locator(".summary").click();
    await page.getByRole("button", { name: "Play on from here" }).click();
    const { src } = await audio(page);
    await until("the next over", async () => {
      const now = await audio(page);
      return now.src !== src && now.currentTime > 0;
    });
  });

  test("a finding is dismissed, the report shows it, and markup stays text in both", async () => {
    const page = await open("timeline");
    await page.getByLabel("Show").selectOption("To review");
    await page.getByLabel("Search").fill("excluded");
    await until("only such findings", async () => {
      const rows = await page.locator(".timeline .summary").allTextContents();
      return rows.length && rows.every((row) => row.includes("excluded channel"));
    });
    await setTimeout(500);
    await page.locator(".timeline .summary").last().click();
    const finding = page.getByRole("region", { name: "excluded channel" });
    await finding.getByLabel("Note").fill(`A baby alarm ${MARKUP}`);
    await finding.getByLabel("Your name").fill("<i>Ana</i>");
    await finding.getByRole("button", { name: "Dismiss" }).click();
    await finding.getByText(`A baby alarm ${MARKUP}`).waitFor();
    await page.locator(".timeline .flag.dismissed").waitFor();
    assert.equal(await page.locator("#name").textContent(), MARKUP);

    await page.getByRole("link", { name: "Station" }).click();
    const download = page.waitForEvent("download");
    await page.getByRole("button", { name: "Download the report" }).click();
    const report = await browser.newPage();
    await report.setContent(readFileSync(await (await download).path(), "utf8"));
    const review = await report.locator("#review").textContent();
    assert.match(review, /Violation.*Dismissed .* UTC by <i>Ana<\/i>: A baby alarm <img/s);
    for (const shown of [page, report]) {
      assert.equal(await shown.locator("img[src=x], i:text('Ana')").count(), 0);
      assert.equal(await shown.evaluate(() => window.ran), undefined);
    }
  });

  test("it says when it is stale, and recovers after a stall and after a restart", async () => {
    const page = await open("band");
    await state(page, "Live");
    cbmon.signal("SIGSTOP");
    await state(page, "Stale");
    cbmon.signal("SIGCONT");
    await state(page, "Live");
    await cbmon.stop("SIGKILL");
    await page.getByRole("alert").getByText("No word from cbmon since").waitFor();
    const newest = () => page.locator(".latest .summary time").first().textContent();
    const before = await newest();
    cbmon = await startDemo(cbmon.url.port);
    await state(page, "Live");
    await waterfallMoves(page);
    await until("an over of the new run", async () => (await newest()) !== before);
  });

  test("a stored log has no band, and its overs and decisions are there", async () => {
    await cbmon.stop();
    cbmon = await startCbmon(folder, "serve", "log", "--web", "0");
    const page = await open("band");
    await state(page, "Stored log");
    assert.equal(await page.getByRole("link", { name: "Band" }).count(), 0);
    await page.keyboard.press("/");
    await page.keyboard.type("baby ALARM");
    await until("the one over", async () => (await page.locator(".timeline .over").count()) === 1);
    await page.getByRole("button", { name: /^Play Channel/ }).click();
    await until("sound", async () => (await audio(page)).currentTime > 0);
  });
});
