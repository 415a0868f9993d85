// A list of overs from the log, newest first, that keeps itself fresh and reads further back as it is scrolled.

import { keyOf, timeline } from "../api.js";
import { arrange, fill, h, ICONS, icon, say } from "../dom.js";
import { link, on } from "../link.js";
import { pauseOrGoOn, play, replay } from "../sound/replay.js";
import * as words from "../words.js";
import { detail } from "./detail.js";

/** @import { Flag, Mark, Over } from "../api.js" */

const PAGE = 40;
/** A page that is left open keeps no more than this, unless its reader is further down. */
const MOST_ROWS = 200;
const REFRESH_MS = 5000;
const SOONEST_MS = 700;

/** @type {(over: Mark) => HTMLElement} */
export const channelChip = (over) =>
  h("span", { class: over.label ? "channel" : "channel outside" }, over.label ?? (over.frequency_hz / 1e6).toFixed(3));

/** @type {(over: Mark) => HTMLElement} */
export const modeChip = (over) => h("span", { class: `mode ${over.mode}` }, words.modeName(over.mode));

/**
 * @param {Flag} flag
 * @returns {HTMLElement}
 */
export function flagChip(flag) {
  const sign = { violation: "!", suspect: "?", info: "i" }[flag.verdict];
  const attributes = { class: `flag ${flag.verdict} ${flag.review ?? ""}`, title: flag.verdict };
  return h(
    "span",
    attributes,
    h("b", { role: "img", "aria-label": flag.verdict }, sign),
    words.kindName(flag),
    flag.review && ` · ${flag.review}`,
  );
}

class Row {
  summary = h("button", { type: "button", class: "summary", "aria-expanded": "false" });
  player = h("button", { type: "button", class: "bare play" }, icon(ICONS.play));
  element = h("li", { class: "over" }, this.player, this.summary);
  /** @type {HTMLElement?} */
  detail = null;
  shown = "";

  /**
   * @param {Over} over
   * @param {() => Record<string, string>} filter
   */
  constructor(over, filter) {
    this.over = over;
    this.player.addEventListener("click", () => (this.isPlaying() ? pauseOrGoOn() : play(this.over)));
    this.summary.addEventListener("click", () => {
      this.detail?.remove();
      this.detail = this.detail ? null : this.element.appendChild(detail(this.over, filter()));
      this.summary.ariaExpanded = String(this.detail !== null);
      this.element.scrollIntoView({ block: "nearest" });
    });
  }

  /** @returns {boolean} */
  isPlaying() {
    return replay.over !== null && keyOf(replay.over) === keyOf(this.over);
  }

  /** @param {Over} over */
  update(over) {
    this.over = over;
    if (this.shown === JSON.stringify(over)) return;
    this.shown = JSON.stringify(over);
    const length = words.duration(over.end_s - over.start_s) + (over.unfinished ? " so far" : "");
    const level = over.s_units ?? `SNR ${words.figure(over.snr_db, "dB")}`;
    const remarks = [length, level, ...words.traits(over), words.tone(over)].filter(Boolean).join(" · ");
    const flags = h("span", { class: "flags" }, ...words.gravestFirst(over.findings).map(flagChip));
    fill(
      this.summary,
      channelChip(over),
      modeChip(over),
      flags,
      h("small", {}, remarks),
      h("time", {}, words.startOf(over)),
    );
    this.element.dataset.verdict = words.verdictOf(over);
    this.player.disabled = !over.audio_url;
    this.player.title = over.audio_url ? "" : "No audio is kept of it";
    this.player.ariaLabel = `Play ${words.placeName(over)} at ${words.startOf(over)}`;
    this.showSound();
  }

  showSound() {
    this.element.classList.toggle("playing", this.isPlaying());
    this.player
      .querySelector("path")
      ?.setAttribute("d", this.isPlaying() && !replay.audio.paused ? ICONS.pause : ICONS.play);
  }
}

export class OverList {
  list = h("ol", { class: "overs" });
  foot = h("p", { class: "foot", role: "status" });
  element = h("div", { class: "over-list" }, this.list, this.foot);
  /** @type {Map<string, Row>} */
  rows = new Map();
  /** @type {Map<string, HTMLElement>} */
  days = new Map();
  /** @type {Record<string, string>} */
  filter = {};
  /** The cursor of the older ones: null before the first page, and "" after the last. */
  next = /** @type {string?} */ (null);
  /** Counts the filters, so that an answer to an earlier one is dropped. */
  turn = 0;
  isAsking = false;
  wantsOlder = false;
  dueAt = 0;

  /** @param {{byDay: boolean}} options */
  constructor({ byDay }) {
    this.byDay = byDay;
    on("hello", () => (link.station?.temporary_log ? this.search(this.filter) : this.soon()));
    on("transmission", () => this.soon());
    on("reviewed", (over) => this.rows.get(keyOf(over))?.update(over));
    on("sound", () => {
      for (const row of this.rows.values()) row.showSound();
    });
    new IntersectionObserver((entries) => {
      this.wantsOlder = entries.at(-1)?.isIntersecting ?? false;
      this.tick();
    }).observe(this.foot);
    setInterval(() => this.tick(), 250);
    this.list.addEventListener("keydown", (event) => this.walk(event));
  }

  /** @param {Record<string, string>} filter */
  search(filter) {
    Object.assign(this, { filter, rows: new Map(), next: null, turn: this.turn + 1, isAsking: false, dueAt: 0 });
    this.show();
    this.tick();
  }

  soon() {
    this.dueAt = Math.min(this.dueAt, Date.now() + SOONEST_MS);
  }

  async tick() {
    const older = (this.wantsOlder && this.next) || "";
    if (this.isAsking || link.isStale || document.hidden || !this.element.offsetParent) return;
    if (!older && Date.now() < this.dueAt) return;
    const turn = this.turn;
    this.isAsking = true;
    this.dueAt = Date.now() + REFRESH_MS;
    const query = { ...this.filter, unfinished: "true", limit: String(PAGE), before: older };
    const page = await timeline(query).catch((/** @type {Error} */ error) => error);
    if (turn !== this.turn) return;
    this.isAsking = false;
    if (page instanceof Error) return say(this.foot, page.message);
    if (!older) this.makeWayFor(page.overs, page.next);
    if (older || this.next === null) this.next = page.next;
    for (const over of page.overs) {
      const row = this.rows.get(keyOf(over)) ?? new Row(over, () => this.filter);
      this.rows.set(keyOf(over), row);
      row.update(over);
    }
    this.show();
    if (older && !page.overs.length) this.tick();
  }

  /**
   * Drops the rows that the newest page makes wrong or needless. One that is open stays, since it is being read.
   * @param {Over[]} overs
   * @param {string} next
   */
  makeWayFor(overs, next) {
    const [keys, reached] = [new Set(overs.map(keyOf)), Number(next)];
    const rows = this.sorted();
    // After a long absence there may be more new ones than a page holds, and the list must have no hole.
    const hasHole = overs.length === PAGE && !rows.some((row) => keys.has(keyOf(row.over)) && !row.over.unfinished);
    const isAtTop = (rows[PAGE]?.element.getBoundingClientRect().top ?? 0) > 0;
    const last = isAtTop ? (rows[MOST_ROWS]?.over.cursor ?? 0) : 0;
    if (hasHole || last) this.next = hasHole ? next : String(last);
    for (const { over, detail } of rows) {
      const isGone = over.cursor >= reached ? !keys.has(keyOf(over)) : hasHole || over.cursor < last;
      if (isGone && !detail) this.rows.delete(keyOf(over));
    }
  }

  /** @returns {Row[]} */
  sorted() {
    return [...this.rows.values()].sort((a, b) => b.over.cursor - a.over.cursor);
  }

  show() {
    /** @type {Map<string, HTMLElement>} */
    const days = new Map();
    const elements = this.sorted().flatMap(({ over, element }) => {
      const day = over.start_utc
        ? `${words.dayName(new Date(over.start_utc))} · UTC`
        : `Run ${over.run}, which has no clock`;
      if (!this.byDay || [...days.keys()].at(-1)?.endsWith(`|${day}`)) return [element];
      const key = `${days.size}|${day}`;
      const heading = this.days.get(key) ?? h("li", { class: "day" }, day);
      days.set(key, heading);
      return [heading, element];
    });
    this.days = days;
    arrange(this.list, elements);
    const none = Object.values(this.filter).some(Boolean)
      ? "Nothing passes this filter."
      : "Nobody has been heard yet.";
    say(this.foot, this.next !== "" ? "Looking further back…" : this.rows.size ? "The log begins here." : none);
  }

  /**
   * Up and down go from row to row, in the same column.
   * @param {KeyboardEvent} event
   */
  walk(event) {
    const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
    const rows = this.sorted();
    const at = rows.findIndex((row) => row.summary === event.target || row.player === event.target);
    const to = step && at >= 0 && rows[at + step];
    if (!to) return;
    event.preventDefault();
    (rows[at].player === event.target && !to.player.disabled ? to.player : to.summary).focus();
  }
}
