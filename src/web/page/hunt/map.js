// Where a transmitter is: the map, which cbmon draws, and the verdict on its power with the method beside it.

import { ask } from "../api.js";
import { facts, fill, h, ICONS, icon, say } from "../dom.js";
import { flagChip } from "../overs/list.js";

/**
 * @typedef {object} Located
 * @property {string} place
 * @property {string} power
 * @property {number} readings
 * @property {import("../api.js").Flag[]} findings
 * @property {string[]} method
 * @property {string[]} notes
 * @property {string} map SVG; empty if no reading has a place
 */

const NO_PLACE = "No reading has a position. Start cbmon with --gps or --track, and drive around the station.";

export class Whereabouts {
  picture = h("img", { class: "map", hidden: true });
  words = h("div");
  method = h("div");
  files = h("div", { class: "actions" });
  state = h("p", { role: "status" });
  element = h(
    "section",
    { class: "card" },
    h("h2", {}, "Where"),
    this.picture,
    this.state,
    this.words,
    this.method,
    this.files,
  );
  shown = "";

  clear() {
    this.picture.hidden = true;
    this.shown = "";
    for (const part of [this.words, this.method, this.files, this.state]) fill(part);
  }

  /**
   * @param {Record<string, string>} query
   * @param {() => boolean} isStillWanted
   */
  async refresh(query, isStillWanted) {
    const width = Math.round(this.element.clientWidth - 30);
    const size = { width: String(Math.max(width, 0)), height: String(Math.round(Math.min(width, innerHeight * 0.5))) };
    try {
      const located = await (await ask("api/location", { ...query, ...size })).json();
      if (isStillWanted()) this.show(located, query);
    } catch (error) {
      if (isStillWanted()) say(this.state, /** @type {Error} */ (error).message);
    }
  }

  /**
   * @param {Located} located
   * @param {Record<string, string>} query
   */
  show({ map, place, power, findings, method, notes }, query) {
    say(this.state, map ? "" : NO_PLACE);
    if (!map) return;
    Object.assign(this.picture, { src: `data:image/svg+xml,${encodeURIComponent(map)}`, alt: place, hidden: false });
    // Text that is being read or copied is left alone.
    const text = JSON.stringify([place, power, method, notes]);
    if (text === this.shown) return;
    if (!this.shown) fill(this.files, download("geojson", "GeoJSON", query), download("kml", "KML", query));
    this.shown = text;
    fill(
      this.words,
      facts([
        ["Place", place],
        ["Power", h("span", {}, ...findings.map(flagChip), " ", power)],
      ]),
    );
    fill(this.method, ...[...notes, ...method].map((sentence) => h("p", {}, h("small", {}, sentence))));
  }
}

/**
 * @param {string} format
 * @param {string} label
 * @param {Record<string, string>} query
 * @returns {HTMLElement}
 */
function download(format, label, query) {
  const search = new URLSearchParams(Object.entries({ ...query, format }).filter(([, value]) => value));
  return h("a", { class: "button", href: `api/location?${search}`, download: true }, icon(ICONS.download), label);
}
