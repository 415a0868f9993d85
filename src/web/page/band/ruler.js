// What stands above the waterfall: the spectrum, and the ruler of channels.

import { colour, font } from "../colours.js";
import { verdictOf } from "../words.js";
import { SPACING_HZ } from "./viewport.js";

/** @import { Mark } from "../api.js" */
/** @import { Spot } from "../link.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Viewport } from "./viewport.js" */

/**
 * What is being drawn on, and the state of the band.
 * @typedef {object} Scene
 * @property {CanvasRenderingContext2D} pen
 * @property {number} width
 * @property {number} height
 * @property {number} top of the waterfall, below the ruler
 * @property {Viewport} viewport
 * @property {(hz: number) => number} x
 * @property {number} nowS the time at the top of the waterfall
 * @property {Mark[]} onAir
 * @property {Spot?} heard
 * @property {Spot?} pointed
 */

export const RULER_HEIGHT = 26;
const TICK_STEPS_HZ = [5e3, 10e3, 20e3, 50e3, 100e3, 200e3, 500e3];
const ROWS_AVERAGED = 3;

/**
 * @param {Scene} scene
 * @param {Picture} picture
 */
export function drawSpectrum({ pen, width, top, viewport, x, nowS }, picture) {
  const floor = top - RULER_HEIGHT;
  const stepHz = TICK_STEPS_HZ.find((step) => (step / viewport.spanHz) * width > 72) ?? 1e6;
  Object.assign(pen, { font: font(10.5), textAlign: "left", textBaseline: "top" });
  for (let hz = Math.ceil(viewport.lowHz / stepHz) * stepHz; hz < viewport.highHz; hz += stepHz) {
    pen.fillStyle = colour("grid");
    pen.fillRect(Math.round(x(hz)), 0, 1, floor);
    pen.fillStyle = colour("dim");
    if (x(hz) < width - 42) pen.fillText((hz / 1e6).toFixed(3), x(hz) + 5, 6);
  }

  const shown = Math.round(nowS / picture.band.row_s);
  const rows = Array.from({ length: ROWS_AVERAGED }, (_, back) => picture.recent.get(shown - back) ?? []).filter(
    (row) => row.length,
  );
  if (!rows.length) return;
  const { low_hz, high_hz, columns } = picture.window;
  const [left, right] = [x(low_hz), x(high_hz)];
  const stride = Math.max(1, Math.round(devicePixelRatio));
  const line = new Path2D();
  line.moveTo(left - 2, floor + 1);
  for (let first = 0; first < columns; first += stride) {
    let peak = 0;
    for (let column = first; column < Math.min(first + stride, columns); column++) {
      let sum = 0;
      for (const row of rows) sum += row[column];
      peak = Math.max(peak, sum / rows.length);
    }
    line.lineTo(left + ((first + stride / 2) / columns) * (right - left), floor - picture.height(peak) * (floor - 8));
  }
  line.lineTo(right + 2, floor + 1);
  Object.assign(pen, { fillStyle: colour("trace"), strokeStyle: colour("trace"), globalAlpha: 0.22, lineWidth: 1 });
  pen.fill(line);
  pen.globalAlpha = 1;
  pen.stroke(line);
}

/**
 * Where labels would collide, those that matter most are kept: heard, busy, round numbers, the rest.
 * @param {Scene} scene
 */
export function drawRuler({ pen, width, height, top, viewport, x, onAir, heard, pointed }) {
  const [y, cell] = [top - RULER_HEIGHT, (SPACING_HZ / viewport.spanHz) * width];
  pen.fillStyle = colour("panel");
  pen.fillRect(0, y, width, RULER_HEIGHT);
  const busy = new Map(onAir.map((over) => [viewport.spotAt(over.frequency_hz), over]));
  const spots = viewport.band.spots.filter(
    (spot) => x(spot.frequency_hz) > -cell && x(spot.frequency_hz) < width + cell,
  );
  for (const spot of spots) {
    const [left, over] = [x(spot.frequency_hz) - cell / 2, busy.get(spot)];
    if (spot.excluded) {
      pen.fillStyle = colour("forbidden");
      pen.fillRect(left, 0, cell, top);
    }
    if (spot === heard || spot === pointed) {
      Object.assign(pen, { fillStyle: colour("accent"), globalAlpha: spot === heard ? 0.2 : 0.1 });
      pen.fillRect(left, 0, cell, height);
      pen.globalAlpha = 1;
    }
    if (spot.label || over) {
      const verdict = over && verdictOf(over);
      pen.fillStyle = colour(over ? (verdict && verdict !== "info" ? verdict : over.mode) : "line");
      pen.fillRect(left + 1, top - (over ? 4 : 2), Math.max(cell - 2, 1), over ? 4 : 2);
    }
  }

  /** @type {(spot: Spot) => number} */
  const rank = (spot) =>
    spot === heard || spot === pointed ? 0 : busy.has(spot) ? 1 : spot.excluded ? 4 : /[05]$/.test(spot.label) ? 2 : 3;
  /** @type {[number, number][]} */
  const taken = [];
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  for (const spot of spots.filter((spot) => spot.label).sort((a, b) => rank(a) - rank(b))) {
    const stands = rank(spot) < 2;
    pen.font = font(spot.excluded && cell < 30 ? 9.5 : 11.5, stands ? 700 : 500);
    const [middle, reach] = [x(spot.frequency_hz), pen.measureText(spot.label).width / 2 + (cell < 17 ? 3 : 0)];
    if (taken.some(([from, to]) => from < middle + reach && middle - reach < to)) continue;
    taken.push([middle - reach, middle + reach]);
    pen.fillStyle = colour(spot === heard ? "accent" : spot.excluded ? "violation" : stands ? "text" : "dim");
    pen.fillText(spot.label, middle, y + RULER_HEIGHT / 2 - 1);
  }
}
