// The bar at the foot of the page: what is heard, and the buttons that change it.

import { fill, h, ICONS, icon, iconButton, remembered, say, toast } from "../dom.js";
import { link, on } from "../link.js";
import { elapsed, megahertz, modeName, placeName, startOf } from "../words.js";
import { listen, live, setLiveVolume } from "./live.js";
import { catchUp, MOST_WAITING, pauseOrGoOn, playLast, replay, skip, stop } from "./replay.js";

/** The squelch counts as open for so long after the last sound. */
const SOUNDING_MS = 600;

export const commands = {
  again: () => playLast().catch(toast),
  catchUp: () => (replay.catchUp ? stop() : catchUp(null).catch(toast)),
  scan: () => {
    stop();
    if (link.band) listen({ scan: !live.scan });
  },
  stop: () => (replay.over || replay.catchUp ? stop() : listen({})),
};

/**
 * @param {string} path
 * @param {string} label
 * @param {string} title
 * @param {() => unknown} onclick
 * @returns {HTMLButtonElement}
 */
function toggle(path, label, title, onclick) {
  return h("button", { type: "button", class: "toggle", title, onclick }, icon(path), h("span", {}, label));
}

/** @returns {[title: string, detail: string]} */
function heard() {
  const { over, catchUp: queue, audio } = replay;
  const waiting =
    queue &&
    `${Math.min(queue.waiting.length, MOST_WAITING)}${queue.waiting.length >= MOST_WAITING ? "+" : ""} waiting`;
  if (over) {
    const progress = `${elapsed(audio.currentTime)} / ${elapsed(Math.round(audio.duration || 0))}`;
    return [
      `${placeName(over)} · ${modeName(over.mode)}`,
      [startOf(over), progress, waiting].filter(Boolean).join(" · "),
    ];
  }
  if (queue) return ["Caught up", "Waiting for the next over"];
  const isSounding = Date.now() - live.soundedAt < SOUNDING_MS;
  if (live.scan) {
    const station = live.heard;
    return station && isSounding
      ? [`${placeName(station)} · ${modeName(station.mode)}`, "Scanning"]
      : ["Scanning", "Waiting for speech"];
  }
  const spot = link.band?.spots.find((spot) => spot.frequency_hz === live.frequencyHz);
  if (spot) return [placeName(spot), `${isSounding ? "Live" : "Quiet"} · ${megahertz(spot.frequency_hz)}`];
  return ["", link.band ? "Touch a channel to listen" : "Choose an over to play"];
}

/** @param {HTMLElement} footer */
export function mountSoundBar(footer) {
  const [title, detail] = [h("b"), h("small")];
  const pause = iconButton(ICONS.pause, "Pause or go on (Space)", pauseOrGoOn);
  const next = iconButton(ICONS.next, "Next over (n)", skip);
  const end = iconButton(ICONS.close, "Stop (Esc)", commands.stop);
  const speaker = h("span", { class: "speaker" }, icon(ICONS.speaker));
  const seek = h("input", { type: "range", class: "seek", max: 1, step: 0.01, "aria-label": "Place in the over" });
  seek.addEventListener("input", () => {
    replay.audio.currentTime = seek.valueAsNumber * (replay.audio.duration || 0);
  });
  const volume = h("input", { type: "range", class: "volume", max: 1, step: 0.05, "aria-label": "Volume" });
  const setVolume = () => {
    // The square makes the steps sound about even.
    replay.audio.volume = Number(remembered("volume", volume.value)) ** 2;
    setLiveVolume(volume.valueAsNumber ** 2);
  };
  volume.value = remembered("volume") || "0.9";
  volume.addEventListener("input", setVolume);
  setVolume();
  const squelch = toggle(ICONS.speaker, "Hiss", "Open the squelch", () =>
    listen({ ...live, openSquelch: !live.openSquelch }),
  );
  const scan = toggle(ICONS.scan, "Scan", "Hear whoever speaks (s)", commands.scan);
  const queue = toggle(ICONS.queue, "Catch up", "Play every over, one after another (c)", commands.catchUp);
  const again = toggle(ICONS.again, "Again", "Play the last over again (r)", commands.again);
  const words = h("div", { class: "heard" }, title, detail);
  fill(
    footer,
    speaker,
    pause,
    words,
    seek,
    next,
    end,
    h("div", { class: "toggles" }, squelch, again, queue, scan),
    volume,
    replay.audio,
  );

  const show = () => {
    const [first, second] = heard();
    say(title, first);
    say(detail, second);
    footer.hidden = !link.station?.audio;
    footer.classList.toggle("replaying", replay.over !== null);
    queue.classList.toggle("spare", live.frequencyHz !== null && !live.isHushed);
    speaker.classList.toggle("sounding", Date.now() - live.soundedAt < SOUNDING_MS);
    speaker.hidden = replay.over !== null;
    pause.hidden = seek.hidden = !replay.over;
    pause.querySelector("path")?.setAttribute("d", replay.audio.paused ? ICONS.play : ICONS.pause);
    seek.valueAsNumber = replay.audio.currentTime / replay.audio.duration || 0;
    next.hidden = !replay.catchUp || !replay.over;
    end.hidden = !first;
    scan.hidden = !link.band;
    squelch.hidden = live.frequencyHz === null || live.isHushed;
    squelch.ariaPressed = String(live.openSquelch);
    scan.ariaPressed = String(live.scan);
    queue.ariaPressed = String(replay.catchUp !== null);
  };
  on("sound", show);
  on("link", show);
  replay.audio.addEventListener("timeupdate", show);
  show();
}
