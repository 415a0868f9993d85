// Everything that is known of one over.

import { keyOf } from "../api.js";
import { facts, h, ICONS, icon } from "../dom.js";
import { catchUp } from "../sound/replay.js";
import { figure, gravestFirst, megahertz, modeName, moment, percent, tone, traits, watts } from "../words.js";
import { findingCard } from "./review.js";

/** @import { Over } from "../api.js" */

/**
 * @param {Over} over
 * @returns {HTMLElement}
 */
function measurements(over) {
  const atLeast = over.erp_at_least_w !== null && `${watts(over.erp_at_least_w)} or more`;
  return facts([
    ["Began", over.start_utc ? moment(new Date(over.start_utc)) : `${over.start_s.toFixed(1)} s into the input`],
    ["Frequency", megahertz(over.frequency_hz, 5)],
    ["Mode", `${modeName(over.mode)}, ${percent(over.confidence)} sure`],
    ["Heard in it", traits({ ...over, co_channel: null }).join(", ")],
    ["Co-channel", over.co_channel && "another station was on its frequency"],
    ["Level", `${figure(over.power_dbfs, "dBFS", 1)}, SNR ${figure(over.snr_db, "dB")}`],
    ["Signal", over.power_dbm !== null && `${figure(over.power_dbm, "dBm", 1)}, ${over.s_units}`],
    ["Field", over.field_dbuv_m !== null && figure(over.field_dbuv_m, "dBµV/m", 1)],
    ["Power (e.r.p.)", over.erp_w === null ? atLeast : watts(over.erp_w)],
    ["Deviation", over.deviation_hz !== null && figure(over.deviation_hz / 1e3, "kHz", 2)],
    ["AM depth", over.am_depth !== null && percent(over.am_depth)],
    ["Bandwidth", over.bandwidth_hz !== null && figure(over.bandwidth_hz / 1e3, "kHz", 1)],
    ["Tone", tone(over)],
    ["Consistent with", over.transmitter_id !== null && `transmitter ${over.transmitter_id}`],
    ["Heard at", over.latitude !== null && `${over.latitude}, ${over.longitude}`],
    ["Receiver", over.overload && "overloaded"],
    ["Station", over.station],
    ["In the log as", keyOf(over)],
  ]);
}

/**
 * @param {Over} over
 * @param {Record<string, string>} filter of the list that it stands in
 * @returns {HTMLElement}
 */
export function detail(over, filter) {
  const onward = h(
    "button",
    { type: "button", onclick: () => catchUp(over, filter) },
    icon(ICONS.queue),
    "Play on from here",
  );
  const file = { class: "button", href: `.${over.audio_url}`, download: `cbmon-${keyOf(over)}.wav` };
  return h(
    "div",
    { class: "detail" },
    ...gravestFirst(over.findings).map((finding) => findingCard(over, finding)),
    measurements(over),
    over.audio_url &&
      h("div", { class: "actions" }, !over.unfinished && onward, h("a", file, icon(ICONS.download), "Audio")),
  );
}
