// Puts the page together: the tabs, the state of the connection, the theme and the keys.

import { facts, h, ICONS, icon, iconButton, part, remembered, say, toast } from "./dom.js";
import { announce, begin, link, on, refreshStation } from "./link.js";
import { commands, mountSoundBar } from "./sound/bar.js";
import { pauseOrGoOn, skip } from "./sound/replay.js";
import band from "./tabs/band.js";
import hunt from "./tabs/hunt.js";
import occupancy from "./tabs/occupancy.js";
import station from "./tabs/station.js";
import timeline from "./tabs/timeline.js";
import { duration, timeOfDay } from "./words.js";

/**
 * A tab is a module of tabs/, listed below and in assets.rs.
 * @typedef {object} Tab
 * @property {string} id of its view, and its part of the address
 * @property {string} title
 * @property {string} icon a path in a square of 24
 * @property {(station: import("./api.js").Station) => boolean} [isOffered]
 * @property {(view: HTMLElement) => (() => unknown) | undefined} mount fills the view once, before any news comes;
 *   what it returns is called each time that the view is shown
 */

/** @type {Tab[]} */
const TABS = [band, timeline, occupancy, station, hunt];

/** An input whose time stands still for so long is paused, or has stalled. */
const STANDSTILL_MS = 2500;
/** @type {number | undefined} */
let inputS;
let movedAt = 0;

const tabs = TABS.map((tab) => {
  const view = part("main").appendChild(
    h("section", { class: `view ${tab.id}`, "aria-label": tab.title, hidden: true }),
  );
  const anchor = part("nav").appendChild(
    h("a", { href: `#${tab.id}`, hidden: true }, icon(tab.icon), h("span", {}, tab.title)),
  );
  return { ...tab, view, anchor, shown: tab.mount(view) };
});

function showTab() {
  const offered = tabs.filter((tab) => link.station && (tab.isOffered?.(link.station) ?? true));
  const chosen = offered.find((tab) => `#${tab.id}` === location.hash) ?? offered[0];
  for (const tab of tabs) {
    const appears = tab === chosen && tab.view.hidden;
    tab.anchor.hidden = !offered.includes(tab);
    tab.anchor.ariaCurrent = tab === chosen ? "page" : null;
    tab.view.hidden = tab !== chosen;
    if (appears) tab.shown?.();
  }
}

/** @returns {[word: string, tone: string, alarm: string]} */
function state() {
  const { isStale, heardAt, refusal, hasEnded, now } = link;
  if (isStale && refusal) return ["Refused", "violation", refusal];
  if (!heardAt) return ["Connecting", "", ""];
  if (isStale) {
    const since = `${timeOfDay(new Date(heardAt))} UTC, ${duration(Math.max(1, (Date.now() - heardAt) / 1000)).replace(".0", "")} ago`;
    return ["Stale", "suspect", `${hasEnded ? "cbmon ended at" : "No word from cbmon since"} ${since}. Trying again…`];
  }
  if (now.trouble)
    return ["Radio lost", "violation", `The radio is lost, and cbmon keeps trying to get it back: ${now.trouble}`];
  if (!link.station?.health) return ["Stored log", "", ""];
  if (now.clipping) return ["Overload", "violation", ""];
  return now.time_s === undefined || Date.now() - movedAt > STANDSTILL_MS
    ? ["No input", "suspect", ""]
    : ["Live", "good", ""];
}

function showState() {
  const [word, tone, alarm] = state();
  say(part("#state"), word);
  part("#state").className = tone;
  part("#alarm").hidden = !alarm;
  // The age changes every second, and a screen reader need hear of it only once.
  part("#alarm").ariaLive = part("#alarm").textContent && alarm ? "off" : null;
  say(part("#alarm"), alarm);
  document.body.classList.toggle("stale", link.isStale);
}

const prefersLight = matchMedia("(prefers-color-scheme: light)");

/** @param {string} [wish] "light" or "dark"; the system's own choice is not remembered, so that it is followed again */
function setTheme(wish) {
  const usual = prefersLight.matches ? "light" : "dark";
  document.documentElement.dataset.theme = remembered("theme", wish === usual ? "" : wish) || usual;
  announce("theme", null);
}

/** @type {HTMLDialogElement} */
const help = h(
  "dialog",
  { "aria-label": "Keys", onclick: () => help.close() },
  h("h2", {}, "Keys"),
  facts([
    ["1 2 3 …", "change the view"],
    ["← → Enter", "choose a channel, and listen"],
    ["+ − 0", "zoom in, out, all channels"],
    ["s", "scan: hear whoever speaks"],
    ["r", "play the last over again"],
    ["c n", "catch up: every over in turn; the next"],
    ["Space Esc", "pause; stop"],
    ["/", "search the timeline"],
    ["↑ ↓", "from over to over in a list"],
  ]),
);

/** @type {Record<string, () => unknown>} */
const KEYS = {
  s: commands.scan,
  r: commands.again,
  c: commands.catchUp,
  n: skip,
  Escape: commands.stop,
  " ": pauseOrGoOn,
  "?": () => help.showModal(),
  "/": () => {
    location.hash = timeline.id;
    showTab();
    part("input[type=search]").focus();
  },
};

/** @param {KeyboardEvent} event */
function press(event) {
  const target = /** @type {Element} */ (event.target);
  const takesIt = target.matches(event.key === " " ? "input, select, button" : "input:not([type=range]), select");
  if (takesIt || help.open || event.ctrlKey || event.metaKey || event.altKey) return;
  const anchor = tabs.filter((tab) => !tab.anchor.hidden)[Number(event.key) - 1]?.anchor;
  const act = anchor ? () => anchor.click() : KEYS[event.key];
  if (!act) return;
  event.preventDefault();
  act();
}

on("station", ({ run }) => {
  const name = run?.setup.settings.station_name ?? "cbmon";
  say(part("#name"), name);
  say(part("#source"), run?.setup.input.device ?? run?.setup.input.name ?? "");
  document.title = name === "cbmon" ? name : `${name} · cbmon`;
  showTab();
});
on("now", ({ time_s }) => {
  if (time_s !== inputS) [inputS, movedAt] = [time_s, Date.now()];
});
on("hello", () => link.station?.run || refreshStation());
on("link", showState);
on("notice", ({ text }) => toast(text));
addEventListener("hashchange", showTab);
addEventListener("keydown", press);
prefersLight.addEventListener("change", () => setTheme());

// The token is in a cookie by now, and need not stand in the history or in a screenshot.
history.replaceState(null, "", location.pathname + location.hash);
const otherTheme = () => setTheme(document.documentElement.dataset.theme === "dark" ? "light" : "dark");
const keys = iconButton(ICONS.keys, "Keys (?)", KEYS["?"]);
keys.classList.add("keys");
part("header").append(iconButton(ICONS.theme, "Light or dark", otherTheme), keys, help);
setTheme();
mountSoundBar(part("footer"));
begin();
