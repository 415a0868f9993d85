// How busy each channel was, as a map of channels against time.

import { ask } from "../api.js";
import { colour, font, prepare } from "../colours.js";
import { choice, fill, h, say } from "../dom.js";
import { on } from "../link.js";
import { dayName, elapsed, megahertz, percent, timeOfDay } from "../words.js";

/** @typedef {{label: string, frequency_hz: number, excluded: boolean, occupancy: number?, steps: (number | null)[]}} Channel */
/** @typedef {{has_clock: boolean, start_s: number, step_s: number, channels: Channel[]}} Occupancy */

const REFRESH_MS = 30000;
const FEWEST_STEPS = 10;
const LANE_PX = 15;
const [LEFT, RIGHT, TOP] = [38, 44, 22];
/** @type {[string, string][]} */
const SPANS = [
  ["hour", "Last hour"],
  ["day", "Last day"],
  ["week", "Last week"],
  ["month", "Last month"],
];

/**
 * @param {Occupancy} map
 * @param {number} step
 * @param {boolean} withDay
 * @returns {string}
 */
function timeOf({ has_clock, start_s, step_s }, step, withDay) {
  const time = new Date((start_s + step * step_s) * 1000);
  if (!has_clock) return elapsed(start_s + step * step_s);
  return `${withDay ? `${dayName(time)}, ` : ""}${timeOfDay(time).slice(0, 5)}`;
}

/**
 * A log that is younger than the span is spread over the whole width.
 * @param {Occupancy} map
 * @returns {Occupancy}
 */
function fromFirstObserved(map) {
  const steps = map.channels[0]?.steps ?? [];
  const first = steps.findIndex((_, step) => map.channels.some((channel) => channel.steps[step] !== null));
  const skipped = Math.max(0, Math.min(first, steps.length - FEWEST_STEPS));
  const channels = map.channels.map((channel) => ({ ...channel, steps: channel.steps.slice(skipped) }));
  return { ...map, start_s: map.start_s + skipped * map.step_s, channels };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Occupancy} map
 */
function draw(canvas, map) {
  canvas.style.height = `${TOP + map.channels.length * LANE_PX}px`;
  if (!canvas.clientWidth || !map.channels.length) return;
  const { pen, width } = prepare(canvas);
  const steps = map.channels[0].steps.length;
  const cell = (width - LEFT - RIGHT) / steps;
  const gap = cell > 6 ? 1 : 0;
  /** @type {(step: number) => number} */
  const x = (step) => Math.round((LEFT + step * cell) * devicePixelRatio) / devicePixelRatio;
  Object.assign(pen, { font: font(11), textBaseline: "middle", textAlign: "center", fillStyle: colour("dim") });
  const roundS = [60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 86400, 172800, 345600, 604800, 1209600];
  const tickS = roundS.find((seconds) => (seconds / map.step_s) * cell > 64) ?? 2419200;
  for (let step = 0; step < steps; step++) {
    const timeS = map.start_s + step * map.step_s;
    const day = dayName(new Date(timeS * 1000)).replace(/ \d+$/, "");
    if (timeS % tickS === 0) pen.fillText(tickS >= 86400 && map.has_clock ? day : timeOf(map, step, false), x(step), 8);
  }
  map.channels.forEach((channel, lane) => {
    const y = TOP + lane * LANE_PX;
    Object.assign(pen, { textAlign: "right", fillStyle: colour(channel.excluded ? "violation" : "dim") });
    pen.fillText(channel.label, LEFT - 8, y + LANE_PX / 2, LEFT - 8);
    pen.fillStyle = colour(channel.occupancy ? "text" : "dim");
    pen.fillText(channel.occupancy === null ? "–" : percent(channel.occupancy), width, y + LANE_PX / 2);
    channel.steps.forEach((share, step) => {
      const [left, wide] = [x(step), x(step + 1) - x(step) - gap];
      pen.fillStyle = colour(share === null ? "grid" : "raised");
      pen.fillRect(left, share === null ? y + LANE_PX / 2 - 1 : y, wide, share === null ? 1 : LANE_PX - 1);
      if (!share) return;
      // The root lets a single over in an hour be seen.
      Object.assign(pen, {
        fillStyle: colour(channel.excluded ? "suspect" : "accent"),
        globalAlpha: 0.12 + 0.88 * Math.sqrt(share),
      });
      pen.fillRect(left, y, wide, LANE_PX - 1);
      pen.globalAlpha = 1;
    });
  });
}

/**
 * @param {Occupancy} map
 * @returns {HTMLElement[]}
 */
function busiest({ channels }) {
  const used = channels.filter((channel) => channel.occupancy).sort((a, b) => (b.occupancy ?? 0) - (a.occupancy ?? 0));
  const tile = (/** @type {Channel} */ { label, occupancy, excluded }) =>
    h(
      "div",
      { class: excluded ? "suspect" : "" },
      h("b", {}, percent(occupancy ?? 0)),
      `${excluded ? "Excluded" : "Channel"} ${label}`,
    );
  return used.slice(0, 6).map(tile);
}

/** @type {import("../main.js").Tab} */
export default {
  id: "occupancy",
  title: "Occupancy",
  icon: "M5 20v-7M10 20V5M15 20v-10M20 20v-4",
  mount(view) {
    /** @type {Occupancy?} */
    let map = null;
    const canvas = h("canvas", { role: "img", "aria-label": "Each channel's occupancy against time" });
    const [tiles, reading] = [h("div", { class: "tiles" }), h("small", { role: "status" })];
    const load = async () => {
      if (!view.offsetParent) return;
      const asked = span.value;
      try {
        /** @type {Occupancy} */
        const fresh = await (await ask("api/occupancy", { span: asked })).json();
        if (asked !== span.value) return;
        map = fromFirstObserved(fresh);
        fill(tiles, ...busiest(map));
        draw(canvas, map);
        const end = timeOf(map, map.channels[0]?.steps.length ?? 0, true);
        say(reading, map.channels.length ? `Up to ${end}${map.has_clock ? " UTC" : ""}` : "Nothing is logged yet.");
      } catch (error) {
        say(reading, /** @type {Error} */ (error).message);
      }
    };
    const span = choice("Span of time", SPANS, load);
    /** @type {(event: PointerEvent) => void} */
    const point = ({ offsetX, offsetY }) => {
      const channel = map?.channels[Math.floor((offsetY - TOP) / LANE_PX)];
      const step = Math.floor(((offsetX - LEFT) / (canvas.clientWidth - LEFT - RIGHT)) * (channel?.steps.length ?? 0));
      const share = channel?.steps[step];
      if (!map || !channel || share === undefined) return;
      const busy = share === null ? "not observed" : `${percent(share)} busy`;
      say(
        reading,
        `Channel ${channel.label}, ${megahertz(channel.frequency_hz)} · ${timeOf(map, step, true)} · ${busy}`,
      );
    };
    canvas.addEventListener("pointermove", point);
    canvas.addEventListener("pointerdown", point);
    new ResizeObserver(() => map && draw(canvas, map)).observe(view);
    on("theme", () => map && draw(canvas, map));
    on("hello", load);
    setInterval(() => document.hidden || span.value !== "hour" || load(), REFRESH_MS);
    const legend =
      "Stronger colour is busier, as a share of the time observed. A thin line is time that was not observed.";
    const card = h("section", { class: "card" }, canvas, h("small", {}, legend));
    view.append(h("div", { class: "filters" }, span, reading), tiles, card);
    return load;
  },
};
