// The band now: the waterfall, who is on the air, and the latest overs.

import { followGestures } from "../band/gestures.js";
import { Waterfall } from "../band/waterfall.js";
import { arrange, fill, h, ICONS, iconButton, say, toast } from "../dom.js";
import { link, on } from "../link.js";
import { channelChip, flagChip, modeChip, OverList } from "../overs/list.js";
import { listen, live } from "../sound/live.js";
import { stop } from "../sound/replay.js";
import { clock, elapsed, gravestFirst, placeName, traits, verdictOf } from "../words.js";

/** @import { Artefact, Mark } from "../api.js" */
/** @import { Spot } from "../link.js" */

const ZOOM_STEP = 1.6;
/** A finger is wider than a channel, and more likely means a station nearby than an empty channel. */
const FINGER_PX = 14;
/** Interference is reported now and then while it lasts, and is shown for this long after. */
const INTERFERENCE_SHOWN_S = 600;

/** @param {Spot} spot */
function toggle(spot) {
  if (!link.station?.audio) return toast("This cbmon serves no audio.");
  const isHeard = live.frequencyHz === spot.frequency_hz && !live.isHushed;
  stop();
  listen({ frequencyHz: isHeard ? null : spot.frequency_hz });
}

/**
 * @param {Waterfall} waterfall
 * @returns {HTMLElement}
 */
function stage(waterfall) {
  const spoken = h("span", { class: "unseen", role: "status" });
  /** @type {(change: (viewport: import("../band/viewport.js").Viewport) => void) => void} */
  const move = (change) => {
    if (waterfall.viewport) change(waterfall.viewport);
    waterfall.changed();
  };
  /** @type {(factor: number) => void} */
  const zoom = (factor) =>
    move((viewport) => {
      const share = viewport.shareAt(waterfall.pointed?.frequency_hz ?? live.frequencyHz ?? viewport.hzAt(0.5));
      viewport.zoom(factor, share >= 0 && share <= 1 ? share : 0.5);
    });
  const home = () => move((viewport) => viewport.home());
  /** @type {(steps: number) => void} */
  const step = (steps) =>
    move((viewport) => {
      const from = waterfall.pointed ?? viewport.spotAt(live.frequencyHz ?? viewport.hzAt(0.5));
      const spot = viewport.band.spots[viewport.band.spots.indexOf(from) + steps] ?? from;
      waterfall.pointed = spot;
      viewport.reveal(spot.frequency_hz);
      say(spoken, placeName(spot));
      if (live.frequencyHz !== null) listen({ frequencyHz: spot.frequency_hz });
    });

  followGestures(waterfall.canvas, {
    tap: (share) => {
      const { viewport, canvas } = waterfall;
      if (!viewport) return;
      const reachHz = matchMedia("(pointer: coarse)").matches ? (FINGER_PX / canvas.clientWidth) * viewport.spanHz : 0;
      const apart = (/** @type {Mark} */ over) => Math.abs(over.frequency_hz - viewport.hzAt(share));
      const near = link.now.on_air?.filter((over) => apart(over) < reachHz).sort((a, b) => apart(a) - apart(b))[0];
      toggle(viewport.spotAt(near?.frequency_hz ?? viewport.hzAt(share)));
    },
    hover: (share) => {
      const { viewport } = waterfall;
      waterfall.pointed = share === null || !viewport ? null : viewport.spotAt(viewport.hzAt(share));
    },
    pan: (share) => move((viewport) => viewport.pan(share)),
    zoom: (factor, share) => move((viewport) => viewport.zoom(factor, share)),
  });
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => step(-1),
    ArrowRight: () => step(1),
    Enter: () => (waterfall.pointed ? toggle(waterfall.pointed) : step(0)),
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    0: home,
  };
  document.addEventListener("keydown", (event) => {
    const isOurs =
      event.target === waterfall.canvas || (event.target === document.body && waterfall.canvas.offsetParent);
    if (!isOurs || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
  waterfall.canvas.tabIndex = 0;
  const zooms = [
    iconButton(ICONS.plus, "Zoom in (+)", () => zoom(ZOOM_STEP)),
    iconButton(ICONS.minus, "Zoom out (−)", () => zoom(1 / ZOOM_STEP)),
    iconButton(ICONS.whole, "All channels (0)", home),
  ];
  return h("div", { class: "stage" }, waterfall.canvas, h("div", { class: "zooms" }, ...zooms), spoken);
}

/**
 * @param {Waterfall} waterfall
 * @returns {HTMLElement}
 */
function onAir(waterfall) {
  const [list, count] = [h("div", { class: "on-air" }), h("small")];
  /** @type {Map<number, HTMLElement>} */
  let buttons = new Map();
  const show = () => {
    const { viewport } = waterfall;
    if (!viewport) return;
    const overs = [...(link.now.on_air ?? [])].sort((a, b) => a.frequency_hz - b.frequency_hz);
    buttons = new Map(overs.map((over) => [over.id, buttons.get(over.id) ?? h("button", { type: "button" })]));
    for (const over of overs) {
      const [button, spot] = [/** @type {HTMLElement} */ (buttons.get(over.id)), viewport.spotAt(over.frequency_hz)];
      const flag = gravestFirst(over.findings).find(({ verdict }) => verdict !== "info");
      const length = h("time", {}, elapsed(over.end_s - over.start_s));
      fill(
        button,
        channelChip(over),
        modeChip(over),
        flag ? flagChip(flag) : h("small", {}, traits(over).join(" · ")),
        length,
      );
      button.onclick = () => toggle(spot);
      button.ariaPressed = String(live.frequencyHz === spot.frequency_hz);
      button.dataset.verdict = verdictOf(over);
      button.style.setProperty("--strength", `${Math.max(4, Math.min(100, (over.snr_db / 50) * 100))}%`);
    }
    arrange(list, [...buttons.values()]);
    say(count, overs.length ? String(overs.length) : "nobody");
  };
  on("now", show);
  on("sound", show);
  return h("section", { class: "now" }, h("h2", {}, "On the air ", count), list);
}

/** @returns {HTMLElement} */
function interference() {
  const element = h("p", { class: "interference", hidden: true });
  /** @type {Artefact | undefined} */
  let latest;
  on("station", ({ run }) => {
    latest = run?.interference[0];
  });
  on("artefact", (artefact) => {
    if (artefact.description) latest = artefact;
  });
  on("now", ({ time_s = 0 }) => {
    element.hidden = !latest || Math.abs(time_s - latest.end_s) > INTERFERENCE_SHOWN_S;
    if (latest)
      say(
        element,
        `Interference at ${clock(link.station?.run?.origin_s ?? null, latest.end_s)}: ${latest.description}`,
      );
  });
  return element;
}

/** @type {import("../main.js").Tab} */
export default {
  id: "band",
  title: "Band",
  icon: "M3 17h3l2-6 2 6h2l3-12 3 12h3",
  isOffered: (station) => station.health !== null,
  mount(view) {
    const [waterfall, latest] = [new Waterfall(), new OverList({ byDay: false })];
    const overs = h("section", { class: "latest" }, h("h2", {}, "Latest overs"), latest.element);
    view.append(stage(waterfall), h("aside", {}, interference(), onAir(waterfall), overs));
  },
};
