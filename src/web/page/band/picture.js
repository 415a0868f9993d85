// The rows of the waterfall for one window on the band, as a ring in a canvas that is not shown.

import { penOf, ramp } from "../colours.js";

/** @import { Band } from "../link.js" */
/** @typedef {{serial: number, low_hz: number, high_hz: number, columns: number, rows: number}} Window */

/** The colours run from a little below the noise to this far above. */
export const RANGE_DB = 58;
export const BELOW_NOISE_DB = 5;
const TIME_BYTES = 8;

export class Picture {
  /** The number of the newest row, which is its time in rows. */
  newest = Number.NEGATIVE_INFINITY;
  /** The level of the noise, in the steps of a row's bytes. */
  noise = 0;

  /**
   * @param {Window} window
   * @param {Band} band
   */
  constructor(window, band) {
    this.window = window;
    this.band = band;
    this.canvas = Object.assign(document.createElement("canvas"), { width: window.columns, height: window.rows });
    this.pen = penOf(this.canvas);
    this.line = this.pen.createImageData(window.columns, 1);
    this.ramp = ramp("heat");
    /** @type {Map<number, Uint8Array>} The newest rows, for the spectrum. */
    this.recent = new Map();
  }

  /** @param {DataView} message */
  take(message) {
    const { columns, rows } = this.window;
    for (let at = 2; at < message.byteLength; at += TIME_BYTES + columns) {
      const row = Math.round(message.getFloat64(at, true) / this.band.row_s);
      const levels = new Uint8Array(message.buffer, at + TIME_BYTES, columns);
      const isNext = row > this.newest;
      if (isNext) this.advance(row, levels);
      if (row <= this.newest - rows) continue;
      this.paint(levels);
      this.pen.putImageData(this.line, 0, this.place(row));
      // The input's clock is not quite that of the rows, so one in some thousands is skipped.
      if (isNext && this.recent.has(row - 2) && !this.recent.has(row - 1)) {
        this.pen.putImageData(this.line, 0, this.place(row - 1));
      }
    }
  }

  /** @type {(row: number) => number} */
  place = (row) => ((-row % this.window.rows) + this.window.rows) % this.window.rows;

  /**
   * @param {number} row
   * @param {Uint8Array} levels
   */
  advance(row, levels) {
    for (let missed = Math.max(this.newest + 1, row - this.window.rows); missed < row; missed++) {
      this.pen.clearRect(0, this.place(missed), this.window.columns, 1);
    }
    // Close up, a station may fill most of the window, so the noise is read low down.
    const sorted = levels.filter((level) => level > 0).sort();
    const noise = sorted[Math.floor(sorted.length * 0.3)] ?? this.noise;
    const hasJumped = !this.noise || row - this.newest > 3;
    this.noise += (noise - this.noise) * (hasJumped ? 1 : noise < this.noise ? 0.02 : 0.004);
    this.newest = row;
    this.recent.set(row, levels);
    for (const old of this.recent.keys()) if (old < row - 32) this.recent.delete(old);
  }

  /**
   * From 0 at the first colour to 1 at the last.
   * @param {number} level
   * @returns {number}
   */
  height(level) {
    return Math.max(0, Math.min(1, ((level - this.noise) * this.band.step_db + BELOW_NOISE_DB) / RANGE_DB));
  }

  /** @param {Uint8Array} levels */
  paint(levels) {
    const pixels = new Uint32Array(this.line.data.buffer);
    const colours = this.ramp.map((_, level) => (level ? this.ramp[Math.round(this.height(level) * 255)] : 0));
    for (let column = 0; column < levels.length; column++) pixels[column] = colours[levels[column]];
  }

  /**
   * Draws a CSS pixel for each row, with the newest at `y`.
   * @param {CanvasRenderingContext2D} pen
   * @param {number} x
   * @param {number} y
   * @param {number} width
   */
  draw(pen, x, y, width) {
    const { columns, rows } = this.window;
    const top = this.place(this.newest);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(this.canvas, 0, top, columns, rows - top, x, y, width, rows - top);
    if (top > 0) pen.drawImage(this.canvas, 0, 0, columns, top, x, y + rows - top, width, top);
  }
}
