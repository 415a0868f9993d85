// Starts cbmon and a headless Chromium, for the tests and for the README's picture.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { chromium } from "playwright-core";

/** Only a test that fails waits so long. */
export const PATIENCE_MS = 90000;
export const BINARY = resolve(process.env.CBMON ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug/cbmon"));

export function launchBrowser() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? found.find(existsSync);
  if (!executablePath) throw new Error("Chromium is not on PATH: install it, or set CHROMIUM to it.");
  return chromium.launch({ executablePath, args: ["--disable-quic", "--disable-gpu"] });
}

/** Runs cbmon in `folder` until it has said where its page is. */
export async function startCbmon(folder, ...words) {
  const env = { ...process.env, XDG_STATE_HOME: folder };
  const child = spawn(BINARY, words, { cwd: folder, env, stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(child, "exit");
  let said = "";
  const url = await new Promise((found, failed) => {
    child.stderr.on("data", (text) => {
      said += text;
      const link = /The page is at (\S+)\s/.exec(said);
      if (link) found(new URL(link[1]));
    });
    ended.then(() => failed(new Error(`cbmon ended: ${said}`)), failed);
  });
  return { url, signal: (name) => child.kill(name), stop: (name = "SIGTERM") => child.kill(name) && ended };
}
