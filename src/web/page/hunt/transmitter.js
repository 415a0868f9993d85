// One transmitter: its key-ups and overs, and the means to name, merge and split it.

import { ask } from "../api.js";
import { arrange, choice, facts, fill, h, ICONS, iconButton, say, toast } from "../dom.js";
import { link } from "../link.js";
import { channelChip, flagChip, modeChip } from "../overs/list.js";
import { play } from "../sound/replay.js";
import { duration, moment, startOf } from "../words.js";
import { keyUps } from "./key-ups.js";

/** @import { Flag, Over } from "../api.js" */
/** @import { Trace } from "./key-ups.js" */
/** @typedef {Over & {key_up: Trace?}} TracedOver */

/**
 * @typedef {object} Dossier
 * @property {number} transmitter_id
 * @property {string?} name
 * @property {number} overs
 * @property {number} on_air_s
 * @property {string?} last_utc
 * @property {string[]} channels
 * @property {boolean} distinct
 * @property {string} marks
 * @property {(Flag & {overs: number})[]} findings
 * @property {string[]} edits
 * @property {Trace[]} key_ups
 */

/** @type {(it: Dossier) => string} */
export const title = (it) => `Transmitter ${it.transmitter_id}${it.name ? ` (${it.name})` : ""}`;

/** @type {(it: Dossier) => string} */
export const heard = (it) =>
  `${it.overs} over${it.overs === 1 ? "" : "s"}, ${duration(it.on_air_s)}, on ${it.channels.join(", ")}`;

export class Transmitter {
  chart = h("div");
  about = h("div");
  name = h("input", { type: "text", maxlength: 80, placeholder: "A name, such as a street", "aria-label": "Name" });
  other = choice("Compare with", [], () => this.draw());
  merge = h("button", { type: "button", onclick: () => this.mergeOther() }, "Merge it in");
  split = h("button", { type: "button", onclick: () => this.splitTicked() }, "Split off the ticked overs");
  list = h("ol", { class: "traced" });
  more = h("small");
  /** @type {Map<number, HTMLElement>} By cursor. */
  rows = new Map();
  /** @type {Set<number>} */
  ticked = new Set();
  /** @type {TracedOver[]} */
  overs = [];
  /** @type {Dossier[]} */
  others = [];

  /**
   * @param {number} id
   * @param {() => unknown} onEdit
   */
  constructor(id, onEdit) {
    this.id = id;
    this.onEdit = onEdit;
    /** @type {(event: Event) => void} */
    const onsubmit = (event) => {
      event.preventDefault();
      this.edit({ edit: "name", name: this.name.value });
    };
    this.element = h(
      "section",
      { class: "card" },
      h("h2", {}, "Key-ups"),
      this.chart,
      this.about,
      h("form", { class: "edit", onsubmit }, this.name, h("button", {}, "Name it")),
      h("div", { class: "edit" }, this.other, this.merge),
      link.station?.temporary_log && h("small", {}, "Without --out, edits last only until cbmon ends."),
      h("h2", {}, "Overs"),
      this.list,
      this.more,
      this.split,
    );
  }

  /**
   * @param {Dossier & {transmissions: TracedOver[]}} it
   * @param {Dossier[]} all
   */
  show(it, all) {
    this.overs = it.transmissions;
    this.others = all.filter((other) => other.transmitter_id !== this.id);
    this.name.defaultValue = it.name ?? "";
    const caution = "Its key-up is plain, so the grouping rests on little but the offset.";
    fill(
      this.about,
      facts([
        ["Heard", heard(it)],
        ["Last", it.last_utc && moment(new Date(it.last_utc))],
        ["Marks", it.marks],
        ["Caution", !it.distinct && caution],
        ["Edited", it.edits.join(" ")],
      ]),
    );
    // A list that is open would close.
    if (document.activeElement !== this.other) {
      const { value } = this.other;
      const options = this.others.map((other) =>
        h("option", { value: other.transmitter_id, selected: String(other.transmitter_id) === value }, title(other)),
      );
      fill(this.other, h("option", { value: "" }, "Compare with…"), ...options);
    }
    this.rows = new Map(this.overs.map((over) => [over.cursor, this.rows.get(over.cursor) ?? this.row(over)]));
    this.ticked = new Set([...this.ticked].filter((cursor) => this.rows.has(cursor)));
    arrange(this.list, [...this.rows.values()]);
    say(this.more, it.overs > this.overs.length ? "These are the newest; cbmon transmitters lists all." : "");
    this.draw();
  }

  /**
   * @param {TracedOver} over
   * @returns {HTMLElement}
   */
  row(over) {
    const onchange = () => {
      if (!this.ticked.delete(over.cursor)) this.ticked.add(over.cursor);
      this.draw();
    };
    const tick = h("input", { type: "checkbox", onchange });
    const when = `${startOf(over)} · ${duration(over.end_s - over.start_s)}`;
    return h(
      "li",
      {},
      h("label", {}, tick, channelChip(over), modeChip(over), h("small", {}, when), ...over.findings.map(flagChip)),
      over.audio_url && iconButton(ICONS.play, "Play", () => play(over)),
    );
  }

  compared() {
    return this.others.find((other) => String(other.transmitter_id) === this.other.value);
  }

  draw() {
    /** @type {(overs: TracedOver[]) => Trace[]} */
    const traces = (overs) => overs.map((over) => over.key_up ?? []);
    const ticked = traces(this.overs.filter((over) => this.ticked.has(over.cursor)));
    const other = this.compared();
    const legend = `The carrier's frequency against where it settles.${other ? ` Orange is ${title(other)}: ${other.marks}.` : ""}`;
    fill(this.chart, keyUps({ own: traces(this.overs), other: other?.key_ups ?? [], ticked }), h("small", {}, legend));
    this.merge.disabled = !other;
    this.split.disabled = this.ticked.size === 0;
  }

  mergeOther() {
    const other = this.compared();
    if (!other) return;
    const question = `Give transmitter ${this.id} all overs and findings of ${title(other)}? The log will say that you did.`;
    if (confirm(question)) this.edit({ edit: "merge", others: [other.transmitter_id] });
  }

  splitTicked() {
    this.edit({ edit: "split", overs: [...this.ticked] });
  }

  /** @param {object} wish */
  async edit(wish) {
    try {
      toast((await (await ask("api/transmitters", {}, { ...wish, id: this.id })).json()).done);
      this.other.blur();
      this.onEdit();
    } catch (error) {
      toast(error);
    }
  }
}
