// The station's health and set-up, and the report.

import { ask } from "../api.js";
import { facts, fill, h, ICONS, icon, say } from "../dom.js";
import { on, refreshStation } from "../link.js";
import { clock, duration, figure, megahertz, moment, timeOfDay } from "../words.js";

/** @import { Health, Run, Station } from "../api.js" */
/** @import { Child } from "../dom.js" */

const REFRESH_MS = 3000;
/** With less, one more strong station would clip the converter. */
const LOW_HEADROOM_DB = 6;
const LOW_DISK_BYTES = 200e6;

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
const card = (title, ...children) => h("section", { class: "card" }, h("h2", {}, title), ...children);

/**
 * @param {Health} health
 * @returns {Child[]}
 */
function tiles(health) {
  /** @type {(value: string | number, label: string, tone?: string | false) => HTMLElement} */
  const tile = (value, label, tone) => h("div", { class: tone }, h("b", {}, value.toLocaleString("en-GB")), label);
  const { headroom_db, noise_dbfs, disk_free_bytes: free } = health;
  /** @type {[number, string][]} */
  const losses = [
    [health.log_waiting_records, "records wait for the disk"],
    [health.log_lost_records, "records lost"],
    [health.clips_lost, "clips not kept"],
    [health.audio_lost, "overs' audio not kept"],
    [health.evidence_removed, "clips of findings removed"],
    [health.hook_failures, "commands failed"],
    [health.mqtt_lost, "MQTT messages lost"],
  ];
  return [
    tile(
      health.receiving ? "Receiving" : "No input",
      `${duration(health.observed_s)} observed`,
      health.receiving ? "good" : "violation",
    ),
    tile(health.transmissions, "transmissions"),
    tile(health.violations, "violations", health.violations > 0 && "violation"),
    tile(health.suspects, "suspects", health.suspects > 0 && "suspect"),
    tile(health.gaps, health.gaps ? `gaps, ${duration(health.gaps_s)} in all` : "gaps", health.gaps > 0 && "suspect"),
    headroom_db !== null && tile(figure(headroom_db, "dB"), "headroom", headroom_db < LOW_HEADROOM_DB && "suspect"),
    health.clipped_s > 0 && tile(duration(health.clipped_s), "overloaded", "suspect"),
    noise_dbfs !== null && tile(figure(noise_dbfs, "dBFS"), "noise floor"),
    free !== null && tile(figure(free / 1e9, "GB", 1), "disk free", free < LOW_DISK_BYTES && "violation"),
    ...losses.map(([count, label]) => count > 0 && tile(count, label, "violation")),
  ];
}

/**
 * @param {Run} run
 * @param {Station} station
 * @returns {HTMLElement}
 */
function setUp({ setup: { input, settings }, origin_s, notes }, { version, temporary_log, audio }) {
  return card(
    "Set-up",
    facts([
      ["Source", input.name],
      ["Device", input.device],
      ["Began", origin_s !== null && moment(new Date(origin_s * 1000))],
      [
        "Samples",
        `${input.format} at ${figure(input.sample_rate_hz / 1e6, "MS/s", 3)}, centred on ${megahertz(input.center_hz)}`,
      ],
      ["Gain at the start", input.agc ? "AGC" : input.gain_db !== null && figure(input.gain_db, "dB", 1)],
      ...settings.description,
      ...notes.map((note) => /** @type {[string, string]} */ (["Note", note])),
      ["Log", temporary_log && "Temporary: it is removed when cbmon ends. Give --out DIR to keep it."],
      ["Audio", !audio && "None is served (--no-audio)."],
      ["Version", `cbmon ${version}`],
    ]),
  );
}

/**
 * @param {Run} run
 * @returns {Child[]}
 */
function happenings({ interference, gaps, notices, origin_s }) {
  /** @type {(title: string, lines: [string, string][]) => Child} */
  const dated = (title, lines) => lines.length > 0 && card(title, h("div", { class: "dated" }, facts(lines)));
  return [
    dated(
      "Interference",
      interference.map(({ start_s, end_s, description, power_dbfs }) => [
        clock(origin_s, start_s),
        `${description} (${duration(end_s - start_s)}, ${figure(power_dbfs, "dBFS")})`,
      ]),
    ),
    dated(
      "Not observed",
      gaps.map((gap) => [clock(origin_s, gap.start_s), `${duration(gap.end_s - gap.start_s)}: ${gap.cause}`]),
    ),
    dated(
      "Messages",
      notices.map(({ at_utc, text }) => [timeOfDay(new Date(at_utc)), text]),
    ),
  ];
}

/** @returns {HTMLElement} */
function report() {
  const [from, to] = [h("input", { type: "date" }), h("input", { type: "date" })];
  const title = h("input", { type: "text", maxlength: 200, placeholder: "Such as a case number" });
  const state = h("p", { role: "status" });
  /** @type {(event: Event) => Promise<void>} */
  const onsubmit = async (event) => {
    event.preventDefault();
    say(state, "Writing it…");
    try {
      const response = await ask("api/report", { from: from.value, to: to.value, title: title.value });
      const href = URL.createObjectURL(await response.blob());
      h("a", { href, download: "cbmon-report.html" }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      say(state, "");
    } catch (error) {
      say(state, /** @type {Error} */ (error).message);
    }
  };
  const fields = [
    h("label", {}, "From", from),
    h("label", {}, "To", to),
    h("label", { class: "wide" }, "Title", title),
  ];
  const button = h("button", { class: "primary wide" }, icon(ICONS.download), "Download the report");
  const about = h(
    "small",
    {},
    "One page to send or print, with the findings, their evidence and their review. Without dates it covers the whole log.",
  );
  return card("Report", about, h("form", { class: "report", onsubmit }, ...fields, button), state);
}

/** @type {import("../main.js").Tab} */
export default {
  id: "station",
  title: "Station",
  icon: "M12 10v11M8 21h8M12 8h.01M8.5 4.5a5 5 0 0 0 0 7M15.5 4.5a5 5 0 0 1 0 7",
  mount(view) {
    const [health, left, right] = [h("div", { class: "tiles" }), h("div"), h("div")];
    let shown = "";
    on("station", (station) => {
      const { run, log_fault } = station;
      fill(health, ...(station.health ? tiles(station.health) : []));
      // Text that is being read or copied is left alone.
      if (shown === JSON.stringify([run, log_fault])) return;
      shown = JSON.stringify([run, log_fault]);
      fill(
        left,
        log_fault && card("The log cannot be read", h("p", { class: "fault" }, log_fault)),
        run && setUp(run, station),
      );
      fill(right, ...(run ? happenings(run) : []));
    });
    setInterval(() => view.offsetParent && !document.hidden && refreshStation(), REFRESH_MS);
    view.append(health, h("div", { class: "columns" }, left, h("div", {}, report(), right)));
    return refreshStation;
  },
};
