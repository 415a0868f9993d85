// The live picture: asks for the window that is in sight, and scrolls its rows evenly though they come in bursts.

import { prepare } from "../colours.js";
import { h } from "../dom.js";
import { link, on, send } from "../link.js";
import { live } from "../sound/live.js";
import { drawMarks, drawTimes } from "./marks.js";
import { Picture } from "./picture.js";
import { drawRuler, drawSpectrum, RULER_HEIGHT } from "./ruler.js";
import { Viewport } from "./viewport.js";

/** @import { Mark } from "../api.js" */
/** @import { Band, Spot } from "../link.js" */

/** The picture lags by this much, which bridges a radio's bursts. */
const LAG_S = 0.25;
const MOST_LAG_S = 1;
/** While the user zooms, the old picture is stretched; a sharp one is asked for after this pause. */
const SETTLING_MS = 150;
const MOST_COLUMNS = 8192;
const SPARE_ROWS = 24;

export class Waterfall {
  canvas = h("canvas", { role: "img", "aria-label": "Spectrum and waterfall of the band" });
  /** @type {Viewport?} */
  viewport = null;
  /** @type {Spot?} Under the mouse, or chosen by keys. */
  pointed = null;
  /** @type {Picture?} */
  picture = null;
  /** @type {Picture?} Asked for, and shown once its first rows are here. */
  coming = null;
  /** @type {Mark[]} */
  ended = [];
  serial = 0;
  nowS = 0;
  drawnMs = 0;
  /** What the canvas shows, so that it is not drawn again for nothing. */
  drawn = "";
  settling = 0;

  constructor() {
    on("hello", ({ band, ended }) => this.begin(band, ended));
    on("rows", (message) => this.take(message));
    on("transmission", (over) => {
      const oldestS = this.nowS - this.canvas.clientHeight * (link.band?.row_s ?? 0);
      this.ended = [...this.ended.filter((old) => old.end_s > oldestS), over];
    });
    on("now", ({ time_s }) => {
      // A recording was wound back.
      if (time_s === undefined || time_s > this.nowS - LAG_S) return;
      this.ended = [];
      this.nowS = time_s;
      this.ask();
    });
    on("theme", () => this.ask());
    document.addEventListener("visibilitychange", () => this.ask());
    new ResizeObserver(() => this.changed()).observe(this.canvas);
    requestAnimationFrame(this.frame);
  }

  /**
   * @param {Band?} band
   * @param {Mark[]} ended
   */
  begin(band, ended) {
    const old = this.viewport;
    Object.assign(this, { ended, picture: null, pointed: null, nowS: 0, viewport: band && new Viewport(band) });
    if (old && String(old.band.watched_hz) === String(band?.watched_hz)) this.viewport?.show(old.lowHz, old.spanHz);
    this.ask();
  }

  /** To be called when the viewport has moved. */
  changed() {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.ask(), SETTLING_MS);
  }

  ask() {
    if (!this.viewport) return;
    const { lowHz, highHz, band } = this.viewport;
    const columns = document.hidden
      ? 0
      : Math.min(Math.round(this.canvas.clientWidth * devicePixelRatio), MOST_COLUMNS);
    this.serial = (this.serial + 1) % 256;
    const rows = this.canvas.clientHeight + SPARE_ROWS;
    const window = { serial: this.serial, low_hz: lowHz, high_hz: highHz, columns, rows };
    this.coming = columns ? new Picture(window, band) : null;
    send({ type: "window", ...window });
  }

  /** @param {DataView} message */
  take(message) {
    if (message.getUint8(1) === this.coming?.window.serial) [this.picture, this.coming] = [this.coming, null];
    if (message.getUint8(1) !== this.picture?.window.serial) return;
    const before = this.picture.newest;
    this.picture.take(message);
    if (this.picture.newest === before) this.drawn = "";
  }

  /** @type {FrameRequestCallback} */
  frame = (ms) => {
    requestAnimationFrame(this.frame);
    const passedS = Math.min((ms - this.drawnMs) / 1000, MOST_LAG_S);
    this.drawnMs = ms;
    const { viewport, picture, canvas } = this;
    if (!viewport || !canvas.clientWidth) return;
    if (picture) {
      const newestS = picture.newest * viewport.band.row_s;
      const steadyS = this.nowS + passedS * Math.max(0, 1 + (newestS - LAG_S - this.nowS));
      this.nowS = steadyS < newestS - MOST_LAG_S ? newestS - LAG_S : Math.min(steadyS, newestS);
    }
    // Whole pixels of the display, or the noise would shimmer.
    const pixelS = viewport.band.row_s / devicePixelRatio;
    const nowS = Math.round(this.nowS / pixelS) * pixelS;
    const state = [
      nowS,
      viewport.lowHz,
      viewport.highHz,
      canvas.clientWidth,
      canvas.clientHeight,
      picture?.window.serial,
    ];
    const drawn = String([...state, this.pointed?.frequency_hz, live.frequencyHz, link.now.on_air?.length]);
    if (drawn !== this.drawn) this.draw(viewport, nowS);
    this.drawn = drawn;
  };

  /**
   * @param {Viewport} viewport
   * @param {number} nowS
   */
  draw(viewport, nowS) {
    const { pen, width, height } = prepare(this.canvas);
    const top = Math.round(Math.min(height * 0.17, 120)) + RULER_HEIGHT;
    /** @type {(hz: number) => number} */
    const x = (hz) => viewport.shareAt(hz) * width;
    const heard = live.frequencyHz === null ? null : viewport.spotAt(live.frequencyHz);
    const scene = {
      pen,
      width,
      height,
      top,
      viewport,
      x,
      nowS,
      onAir: link.now.on_air ?? [],
      heard,
      pointed: this.pointed,
    };
    if (this.picture) {
      const { low_hz, high_hz } = this.picture.window;
      drawSpectrum(scene, this.picture);
      pen.save();
      pen.beginPath();
      pen.rect(0, top, width, height);
      pen.clip();
      this.picture.draw(pen, x(low_hz), top + nowS / viewport.band.row_s - this.picture.newest, x(high_hz) - x(low_hz));
      drawTimes(scene);
      drawMarks(scene, this.ended);
      pen.restore();
    }
    drawRuler(scene);
  }
}
