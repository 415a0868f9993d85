// Makes docs/page.png: the demo on a desktop in the dark, and on a phone in the light.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { launchBrowser, startCbmon } from "./rig.js";

/** Long enough to fill the waterfall. */
const WAIT_MS = 42000;

const folder = mkdtempSync(join(tmpdir(), "cbmon-"));
const [cbmon, browser] = [
  await startCbmon(folder, "demo", "--json", "--out", "log", "--web", "0"),
  await launchBrowser(),
];
try {
  await setTimeout(WAIT_MS);
  const shoot = async (options, act) => {
    const page = await browser.newPage(options);
    await page.goto(cbmon.url.href);
    await act(page);
    await setTimeout(2500);
    const picture = await page.screenshot();
    await page.close();
    return `data:image/png;base64,${picture.toString("base64")}`;
  };
  const desktop = await shoot({ viewport: { width: 1280, height: 760 }, colorScheme: "dark" }, (page) =>
    page.locator(".on-air button").last().click({ force: true }),
  );
  const phone = await shoot(
    {
      viewport: { width: 380, height: 760 },
      colorScheme: "light",
      deviceScaleFactor: 2,
      isMobile: true,
      hasTouch: true,
    },
    (page) => page.getByRole("button", { name: "Again" }).tap(),
  );
  const sheet = await browser.newPage({ viewport: { width: 1684, height: 762 } });
  await sheet.setContent(`<body style="margin:0;display:flex;gap:20px">
    <style>img { height: 760px; border: 1px solid #8888; border-radius: 14px }</style>
    <img src="${desktop}"><img src="${phone}">`);
  await sheet.screenshot({ path: "docs/page.png", omitBackground: true });
} finally {
  await Promise.all([browser.close(), cbmon.stop()]);
  rmSync(folder, { recursive: true });
}
