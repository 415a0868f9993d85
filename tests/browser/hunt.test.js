// The Hunt tab in headless Chromium, on the simulated drive.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { launchBrowser, PATIENCE_MS, startCbmon } from "./rig.js";

const MARKUP = "<img src=x> & co";

test("the map follows the drive on a phone, and a transmitter is named, split and merged", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "cbmon-"));
  const [cbmon, browser] = await Promise.all([
    startCbmon(folder, "demo", "--hunt", "--json", "--out", "log", "--web", "0"),
    launchBrowser(),
  ]);
  context.after(async () => {
    await Promise.all([browser.close(), cbmon.stop("SIGKILL")]);
    rmSync(folder, { recursive: true });
  });
  const page = await browser.newPage({ viewport: { width: 360, height: 720 } });
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("request", (request) => request.url().includes(cbmon.url.origin) || faults.push(request.url()));
  page.on("dialog", (dialog) => dialog.accept());
  await page.goto(`${cbmon.url}#hunt`);

  const view = page.getByRole("region", { name: "Hunt", exact: true });
  await view.getByRole("button", { name: /^Transmitter 1/ }).click();
  await page.waitForFunction(() => document.querySelector("img.map").naturalWidth > 0);
  const before = await view.locator("img.map").getAttribute("src");
  await page.waitForFunction((before) => document.querySelector("img.map").src !== before, before);
  await view.locator(".key-ups .own").nth(2).waitFor({ state: "attached" });
  assert.ok(await view.evaluate((view) => view.scrollWidth <= 360));

  await view.getByLabel("Name", { exact: true }).fill(MARKUP);
  await view.getByRole("button", { name: "Name it" }).click();
  await view.getByRole("button", { name: `Transmitter 1 (${MARKUP})` }).waitFor();
  await view.getByRole("checkbox").last().check();
  await view.getByRole("button", { name: "Split off" }).click();
  const [, id] = /as transmitter (\d+)/.exec(await view.getByText("split off 1 over").first().textContent());
  await view.getByLabel("Compare with").selectOption(id);
  await view.getByRole("button", { name: "Merge it in" }).click();
  await view.getByText(`merged in transmitter ${id}`).first().waitFor();
  assert.deepEqual(faults, []);
});
