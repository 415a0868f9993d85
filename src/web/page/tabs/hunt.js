// Which transmitters there are, and where.

import { ask } from "../api.js";
import { arrange, choice, fill, h, say } from "../dom.js";
import { Whereabouts } from "../hunt/map.js";
import { heard, Transmitter, title } from "../hunt/transmitter.js";
import { link, on } from "../link.js";
import { flagChip } from "../overs/list.js";

/** @import { Dossier } from "../hunt/transmitter.js" */

const REFRESH_MS = 2000;
/** After each look at the log cbmon is left alone so many times as long, since it has a radio to keep up with. */
const REST = 4;
const CONSISTENT =
  "A transmitter's overs are consistent with one set. That is no proof: check the key-ups, and listen.";
const NONE = "No over has a transmitter yet: only FM and AM with a clear key-up get one. For SSB, choose its channel.";

/** @type {import("../main.js").Tab} */
export default {
  id: "hunt",
  title: "Hunt",
  icon: "M12 5a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM12 2v6M12 16v6M2 12h6M16 12h6",
  mount(view) {
    const [list, state, detail] = [h("div", { class: "sets" }), h("small", { role: "status" }), h("div")];
    const where = new Whereabouts();
    /** @type {Map<number, HTMLElement>} */
    let buttons = new Map();
    /** @type {Transmitter?} */
    let chosen = null;
    // Counts the user's choices, so that the answer to an earlier one is dropped.
    let [turn, dueAt] = [0, 0];

    /** @type {(id: number?) => void} */
    const choose = (id) => {
      chosen = id === null ? null : new Transmitter(id, refresh);
      if (chosen) channel.value = "";
      fill(detail, chosen?.element);
      where.clear();
      refresh();
    };
    const channel = choice("Locate by channel", [["", "By transmitter"]], () => choose(null));
    /** @type {[string, string][]} */
    const periods = [
      ["", "The whole log"],
      ["run", "The latest run"],
    ];
    const period = choice("Period", periods, () => choose(null));

    /** @type {(it: Dossier) => HTMLElement} */
    const button = (it) => {
      const id = it.transmitter_id;
      const element = buttons.get(id) ?? h("button", { type: "button", onclick: () => choose(id) });
      element.ariaPressed = String(chosen?.id === id);
      // What is under a finger is not replaced for nothing, or its click would be lost.
      const shown = JSON.stringify([title(it), heard(it), it.findings]);
      if (element.dataset.shown === shown) return element;
      element.dataset.shown = shown;
      const flags = it.findings.map((tally) => h("span", {}, flagChip(tally), h("small", {}, ` ×${tally.overs}`)));
      fill(element, h("b", {}, title(it)), h("small", {}, heard(it)), ...flags);
      return element;
    };

    async function refresh() {
      const [mine, began] = [++turn, Date.now()];
      const isWanted = () => mine === turn;
      const run = period.value && String(link.station?.run?.id ?? "");
      dueAt = Infinity;
      try {
        /** @type {Dossier[]} */
        const all = await (await ask("api/transmitters", { run })).json();
        if (!isWanted()) return;
        const isListed = all.some((it) => it.transmitter_id === chosen?.id);
        if (!channel.value && !isListed && all[0]) return choose(all[0].transmitter_id);
        buttons = new Map(all.map((it) => [it.transmitter_id, button(it)]));
        arrange(list, [...buttons.values()]);
        say(state, all.length ? CONSISTENT : NONE);
        const shown = chosen;
        if (shown) shown.show(await (await ask(`api/transmitters/${shown.id}`, { run })).json(), all);
        where.element.hidden = !shown && !channel.value;
        const target = { run, transmitter: String(shown?.id ?? ""), channel: channel.value };
        if (isWanted() && !where.element.hidden) await where.refresh(target, isWanted);
      } catch (error) {
        say(state, /** @type {Error} */ (error).message);
      }
      if (isWanted()) dueAt = Date.now() + Math.max(REFRESH_MS, REST * (Date.now() - began));
    }

    on("station", ({ run }) => {
      if (channel.length > 1) return;
      channel.append(...(run?.channels ?? []).map((value) => h("option", { value }, `Whoever is on channel ${value}`)));
    });
    setInterval(() => view.offsetParent && !document.hidden && Date.now() >= dueAt && refresh(), REFRESH_MS / 4);
    where.element.hidden = true;
    view.append(
      h("div", { class: "filters" }, period, channel, state),
      list,
      h("div", { class: "columns" }, where.element, detail),
    );
    return refresh;
  },
};
