// The routes, and the shapes of what they give.

/** @typedef {"info" | "suspect" | "violation"} Verdict */
/** @typedef {"confirmed" | "dismissed"} Decision */
/** @typedef {{decision: Decision, at_utc: string, reviewer: string?, note: string, verdict: Verdict}} Review */
/** @typedef {{kind: string, verdict: Verdict, review?: Decision?}} Flag */
/** @typedef {Flag & {message: string, rule: string, reviews: Review[]}} Finding */

/**
 * As much of a transmission as the live view has.
 * @typedef {object} Mark
 * @property {number} id
 * @property {number} start_s
 * @property {number} end_s
 * @property {string?} label
 * @property {number} frequency_hz
 * @property {string} mode
 * @property {number} snr_db
 * @property {boolean?} speech
 * @property {boolean?} co_channel
 * @property {string?} data_kind
 * @property {Flag[]} findings
 */

/**
 * @typedef {object} Logged
 * @property {number} run
 * @property {number} cursor
 * @property {string?} station
 * @property {boolean} unfinished
 * @property {string?} audio_url
 * @property {string?} start_utc
 * @property {number} confidence
 * @property {number} power_dbfs
 * @property {number?} power_dbm
 * @property {string?} s_units
 * @property {number?} field_dbuv_m
 * @property {number?} erp_w
 * @property {number?} erp_at_least_w
 * @property {number?} deviation_hz
 * @property {number?} am_depth
 * @property {number?} bandwidth_hz
 * @property {number?} ctcss_hz
 * @property {string?} dcs
 * @property {boolean} overload
 * @property {number?} transmitter_id
 * @property {number?} latitude
 * @property {number?} longitude
 * @property {Finding[]} findings
 */

/** @typedef {Omit<Mark, "findings"> & Logged} Over */
/** @typedef {{start_s: number, end_s: number, frequency_hz: number, power_dbfs: number, description?: string?}} Artefact */

/**
 * @typedef {object} Health
 * @property {boolean} receiving
 * @property {number} observed_s
 * @property {number} gaps
 * @property {number} gaps_s
 * @property {number} clipped_s
 * @property {number?} headroom_db
 * @property {number?} noise_dbfs
 * @property {number} transmissions
 * @property {number} violations
 * @property {number} suspects
 * @property {number?} disk_free_bytes
 * @property {number} log_waiting_records
 * @property {number} log_lost_records
 * @property {number} clips_lost
 * @property {number} audio_lost
 * @property {number} evidence_removed
 * @property {number} hook_failures
 * @property {number} mqtt_lost
 */

/**
 * @typedef {object} Input
 * @property {string} name
 * @property {string} format
 * @property {string?} device
 * @property {number} sample_rate_hz
 * @property {number} center_hz
 * @property {number?} gain_db
 * @property {boolean} agc
 */

/**
 * @typedef {object} Run
 * @property {number} id
 * @property {{input: Input, settings: {station_name: string?, description: [string, string][]}}} setup
 * @property {number?} origin_s
 * @property {string[]} channels
 * @property {string[]} notes
 * @property {{at_utc: string, text: string}[]} notices
 * @property {{start_s: number, end_s: number, cause: string}[]} gaps
 * @property {Artefact[]} interference
 */

/** @typedef {{version: string, audio: boolean, temporary_log: boolean, health: Health?, log_fault: string?, run: Run?}} Station */

export class Refusal extends Error {
  /**
   * @param {string} text
   * @param {number} status 0 if there was no answer
   */
  constructor(text, status) {
    super(text);
    this.status = status;
  }
}

/**
 * @param {string} path from the page, so that it works under a proxy's prefix too
 * @param {Record<string, string>} [query] empty values are left out
 * @param {unknown} [body] makes it a POST
 * @returns {Promise<Response>}
 */
export async function ask(path, query = {}, body = undefined) {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`${path}?${search}`, body === undefined ? {} : post).catch(() => null);
  if (!response) throw new Refusal("cbmon does not answer.", 0);
  if (response.ok) return response;
  const text = (await response.text()).trim();
  throw new Refusal(text.charAt(0).toUpperCase() + text.slice(1), response.status);
}

/**
 * A page of the timeline, and the cursor of the next; "" after the last.
 * @param {Record<string, string>} query
 * @returns {Promise<{overs: Over[], next: string}>}
 */
export async function timeline(query) {
  const response = await ask("api/transmissions", query);
  return { overs: await response.json(), next: response.headers.get("cbmon-next") ?? "" };
}

/**
 * @param {Over} over
 * @returns {string}
 */
export function keyOf(over) {
  return `${over.run}-${over.id}`;
}
