// A finding with its decisions, and the form that adds one.

import { ask } from "../api.js";
import { h, ICONS, icon, remembered, say } from "../dom.js";
import { announce, link } from "../link.js";
import { capitalised, kindName, moment } from "../words.js";

/** @import { Decision, Finding, Over, Review } from "../api.js" */

/**
 * @param {Review} review
 * @returns {HTMLElement}
 */
function decided({ decision, reviewer, at_utc, note }) {
  const when = h("small", {}, `${reviewer ? ` by ${reviewer}` : ""} · ${moment(new Date(at_utc))}`);
  return h("li", {}, h("b", {}, capitalised(decision)), when, note && h("p", {}, note));
}

/**
 * @param {Over} over
 * @param {Finding} finding
 * @returns {HTMLElement}
 */
export function findingCard(over, finding) {
  const note = h("input", { type: "text", maxlength: 2000, placeholder: "Note", "aria-label": "Note" });
  const name = h("input", { type: "text", maxlength: 100, placeholder: "Your name", "aria-label": "Your name" });
  name.value = remembered("reviewer");
  const history = h("ol", {}, ...finding.reviews.map(decided));
  const fault = h("p", { class: "fault", role: "alert" });
  let isSending = false;

  /** @type {(decision: Decision) => Promise<void>} */
  const decide = async (decision) => {
    if (isSending) return;
    isSending = true;
    const ruling = { kind: finding.kind, decision, note: note.value, reviewer: remembered("reviewer", name.value) };
    try {
      /** @type {Over} */
      const changed = await (await ask(`api/transmissions/${over.run}/${over.id}/reviews`, {}, ruling)).json();
      const reviews = changed.findings.find(({ kind }) => kind === finding.kind)?.reviews ?? [];
      history.replaceChildren(...reviews.map(decided));
      note.value = "";
      say(fault, "");
      announce("reviewed", changed);
    } catch (error) {
      say(fault, `Not logged. ${/** @type {Error} */ (error).message}`);
    }
    isSending = false;
  };

  return h(
    "section",
    { class: `finding ${finding.verdict}`, "aria-label": kindName(finding) },
    h("h3", {}, capitalised(kindName(finding)), " ", h("span", { class: `flag ${finding.verdict}` }, finding.verdict)),
    h("p", {}, finding.message),
    h("small", {}, finding.rule),
    history,
    h(
      "div",
      { class: "ruling" },
      note,
      name,
      h("button", { type: "button", onclick: () => decide("confirmed") }, icon(ICONS.check), "Confirm"),
      h("button", { type: "button", onclick: () => decide("dismissed") }, icon(ICONS.close), "Dismiss"),
    ),
    link.station?.temporary_log && h("small", {}, "Without --out, decisions last only until cbmon ends."),
    fault,
  );
}
