// The part of the band that is in sight.

/** @import { Band, Spot } from "../link.js" */

export const SPACING_HZ = 10e3;
const NARROWEST_HZ = 2 * SPACING_HZ;

export class Viewport {
  lowHz = 0;
  highHz = 1;

  /** @param {Band} band */
  constructor(band) {
    this.band = band;
    this.home();
  }

  get spanHz() {
    return this.highHz - this.lowHz;
  }

  /** The plan's channels, with a little on each side. */
  home() {
    const slots = this.band.spots.filter((spot) => spot.label).map((spot) => spot.frequency_hz);
    const lowHz = Math.min(...slots) - 2 * SPACING_HZ;
    this.show(lowHz, Math.max(...slots) + 2 * SPACING_HZ - lowHz);
  }

  /**
   * @param {number} lowHz
   * @param {number} spanHz
   */
  show(lowHz, spanHz) {
    const [leastHz, mostHz] = this.band.watched_hz;
    const span = Math.min(spanHz, mostHz - leastHz);
    this.lowHz = Math.max(leastHz, Math.min(lowHz, mostHz - span));
    this.highHz = this.lowHz + span;
  }

  /**
   * @param {number} factor more than 1 goes closer
   * @param {number} share of the width, at which the picture stands still
   */
  zoom(factor, share) {
    const spanHz = Math.max(NARROWEST_HZ, this.spanHz / factor);
    this.show(this.hzAt(share) - share * spanHz, spanHz);
  }

  /** @param {number} share of the width */
  pan(share) {
    this.show(this.hzAt(share), this.spanHz);
  }

  /** @param {number} hz */
  reveal(hz) {
    this.show(Math.max(Math.min(this.lowHz, hz - SPACING_HZ), hz + SPACING_HZ - this.spanHz), this.spanHz);
  }

  /** @type {(share: number) => number} */
  hzAt = (share) => this.lowHz + share * this.spanHz;

  /** @type {(hz: number) => number} */
  shareAt = (hz) => (hz - this.lowHz) / this.spanHz;

  /**
   * @param {number} hz
   * @returns {Spot}
   */
  spotAt(hz) {
    return this.band.spots.reduce((a, b) => (Math.abs(b.frequency_hz - hz) < Math.abs(a.frequency_hz - hz) ? b : a));
  }
}
