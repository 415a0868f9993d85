// Every over in the log, to filter, search, play and review.

import { choice, h } from "../dom.js";
import { on } from "../link.js";
import { OverList } from "../overs/list.js";
import { capitalised, modeName, VOICE_MODES } from "../words.js";

const TYPING_MS = 250;
/** @type {Record<string, Record<string, string>>} */
const SHOWN = {
  "All overs": {},
  Findings: { verdict: "info" },
  "Violations and suspects": { verdict: "suspect" },
  Violations: { verdict: "violation" },
  "To review": { review: "pending" },
  Confirmed: { review: "confirmed" },
  Dismissed: { review: "dismissed" },
};

/** @type {(texts: string[], name?: (text: string) => string) => [string, string][]} */
const choices = (texts, name = (text) => text) => texts.map((text) => [text, name(text)]);

/** @type {import("../main.js").Tab} */
export default {
  id: "timeline",
  title: "Timeline",
  icon: "M9 6h11M9 12h11M9 18h11M4.5 6h.01M4.5 12h.01M4.5 18h.01",
  mount(view) {
    const list = new OverList({ byDay: true });
    const search = () => {
      const nextDay = until.valueAsDate && new Date(until.valueAsNumber + 86400e3).toISOString();
      list.search({
        ...SHOWN[shown.value],
        q: text.value,
        channel: channel.value,
        mode: mode.value,
        until: nextDay ?? "",
      });
    };
    let typing = 0;
    const oninput = () => {
      clearTimeout(typing);
      typing = setTimeout(search, TYPING_MS);
    };
    const placeholder = "Search: channel, frequency, tone, finding, note";
    const text = h("input", { type: "search", maxlength: 200, placeholder, "aria-label": "Search", oninput });
    const shown = choice("Show", choices(Object.keys(SHOWN)), search);
    const channel = choice("Channel", [["", "Any channel"]], search);
    const modes = choices([...VOICE_MODES, "carrier", "data", "unknown"], (mode) => capitalised(modeName(mode)));
    const mode = choice("Mode", [["", "Any mode"], ...modes], search);
    const until = h("input", { type: "date", max: "9998-12-31", onchange: search });
    on("station", ({ run }) => {
      const known = new Set([...channel.options].map((option) => option.value));
      const fresh = (run?.channels ?? []).filter((label) => !known.has(label));
      channel.append(...fresh.map((value) => h("option", { value }, `Channel ${value}`)));
    });
    view.append(
      h("div", { class: "filters", role: "search" }, text, shown, channel, mode, h("label", {}, "Up to", until)),
      list.element,
    );
  },
};
