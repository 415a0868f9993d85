// Playing overs again: one, or in catch-up one after another, in the order in which they ended.

import { timeline } from "../api.js";
import { h, toast } from "../dom.js";
import { announce, on } from "../link.js";
import { isTalk } from "../words.js";
import { live } from "./live.js";

/** @import { Over } from "../api.js" */

/** Catch-up reads so far ahead. */
export const MOST_WAITING = 50;
const LOOK_AGAIN_MS = 3000;

export const replay = {
  audio: h("audio"),
  /** @type {Over?} */
  over: null,
  /** @type {{filter: Record<string, string>, after: string, waiting: Over[], isAsking: boolean}?} */
  catchUp: null,
};

/** @type {number | null | undefined} When the run began. */
let origin;

function changed() {
  live.isHushed = replay.over !== null || replay.catchUp !== null;
  announce("sound", null);
}

/** @param {Over} over */
export function play(over) {
  replay.over = over;
  replay.audio.src = `.${over.audio_url}`;
  // A file that fails raises `error`, and a browser that wants a touch first leaves the play button showing.
  replay.audio.play().catch(changed);
  changed();
}

export function pauseOrGoOn() {
  if (!replay.over) return;
  if (replay.audio.paused) replay.audio.play().catch(changed);
  else replay.audio.pause();
}

/** Ends this over, and in catch-up goes on to the next. */
export function skip() {
  replay.audio.pause();
  replay.over = null;
  const next = replay.catchUp?.waiting.shift();
  if (next) play(next);
  else changed();
  readAhead();
}

export function stop() {
  replay.catchUp = null;
  skip();
}

/** The last that was talk, on the channel that is listened to if there is one. */
export async function playLast() {
  const { overs } = await timeline({ limit: "200" });
  const isHere = (/** @type {Over} */ over) =>
    Math.abs(over.frequency_hz - (live.frequencyHz ?? over.frequency_hz)) <= 5e3;
  const last = overs.find((over) => over.audio_url && isTalk(over) && isHere(over));
  if (last) play(last);
  else toast("No over has been kept yet.");
}

/**
 * @param {Over?} first or null for those that end from now on
 * @param {Record<string, string>} [filter] of the timeline
 */
export async function catchUp(first, filter = {}) {
  if (first) play(first);
  const after = first?.cursor ?? (await timeline({ limit: "1" })).overs[0]?.cursor ?? 0;
  replay.catchUp = { filter, after: String(after), waiting: [], isAsking: false };
  changed();
  readAhead();
}

async function readAhead() {
  const queue = replay.catchUp;
  if (!queue || queue.isAsking || queue.waiting.length >= MOST_WAITING) return;
  queue.isAsking = true;
  // While cbmon is away the cursor stays, so that nothing is lost.
  const page = await timeline({ ...queue.filter, after: queue.after }).catch(() => null);
  queue.isAsking = false;
  if (!page || queue !== replay.catchUp) return;
  queue.after = page.next || String(page.overs.at(-1)?.cursor ?? queue.after);
  const isChosen = Object.values(queue.filter).some(Boolean);
  queue.waiting.push(...page.overs.filter((over) => over.audio_url && (isChosen || isTalk(over))));
  if (!replay.over && queue.waiting.length) return skip();
  changed();
  if (page.next) readAhead();
}

replay.audio.addEventListener("ended", skip);
replay.audio.addEventListener("error", () => {
  toast("That over's audio cannot be played: it is no longer kept, or cbmon does not answer.");
  skip();
});
for (const type of ["play", "pause"]) replay.audio.addEventListener(type, changed);
on("transmission", readAhead);
on("station", ({ temporary_log, run }) => {
  // A new temporary log counts from the start again.
  if (temporary_log && replay.catchUp && origin !== run?.origin_s)
    Object.assign(replay.catchUp, { after: "0", waiting: [] });
  origin = run?.origin_s;
});
setInterval(readAhead, LOOK_AGAIN_MS);
