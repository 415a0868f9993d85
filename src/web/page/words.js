// Figures, times and modes as the page words them. Times of day are UTC, as in the log.

/** @import { Flag, Mark, Over, Verdict } from "./api.js" */

/** @type {Verdict[]} */
const VERDICTS = ["info", "suspect", "violation"];
/** @type {Record<string, string>} */
const DATA_KINDS = { ft8: "FT8/JS8", sstv: "SSTV", rtty: "RTTY", psk: "PSK", morse: "Morse", toy: "toy control" };
export const VOICE_MODES = ["fm", "am", "usb", "lsb"];

/** @type {(mode: string) => string} */
export const modeName = (mode) => (VOICE_MODES.includes(mode) ? mode.toUpperCase() : mode);

/** @type {(over: Mark) => boolean} */
export const isTalk = (over) => VOICE_MODES.includes(over.mode) || over.speech === true;

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(flag: Flag) => string} */
export const kindName = (flag) => flag.kind.replaceAll("_", " ");

/** @type {(hz: number, decimals?: number) => string} */
export const megahertz = (hz, decimals = 3) => `${(hz / 1e6).toFixed(decimals)} MHz`;

/** @type {(over: {label: string?, frequency_hz: number}) => string} */
export const placeName = (over) => (over.label ? `Channel ${over.label}` : megahertz(over.frequency_hz));

/** @type {(value: number, unit: string, decimals?: number) => string} */
export const figure = (value, unit, decimals = 0) => `${value.toFixed(decimals).replace("-", "−")} ${unit}`;

/** @type {(share: number) => string} */
export const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(share * 100)}%`);

/** @type {(time: Date) => string} */
export const timeOfDay = (time) => time.toISOString().slice(11, 19);

/** @type {(time: Date) => string} */
export const dayName = (time) => time.toLocaleDateString("en-GB", { timeZone: "UTC", dateStyle: "medium" });

/** @type {(time: Date) => string} */
export const moment = (time) => `${dayName(time)}, ${timeOfDay(time)} UTC`;

/**
 * @template {Flag} T
 * @param {T[]} flags
 * @returns {T[]}
 */
export function gravestFirst(flags) {
  return [...flags].sort((a, b) => VERDICTS.indexOf(b.verdict) - VERDICTS.indexOf(a.verdict));
}

/**
 * The gravest verdict that was not dismissed, or "".
 * @param {Mark} over
 * @returns {Verdict | ""}
 */
export function verdictOf(over) {
  return gravestFirst(over.findings.filter((flag) => flag.review !== "dismissed"))[0]?.verdict ?? "";
}

/**
 * What was heard in an over, beyond its mode.
 * @param {Mark} over
 * @returns {string[]}
 */
export function traits(over) {
  const kind = over.data_kind && (DATA_KINDS[over.data_kind] ?? over.data_kind);
  const speech = over.speech ? "speech" : over.speech === false && VOICE_MODES.includes(over.mode) && "no speech";
  return [kind, speech, over.co_channel && "co-channel"].flatMap((trait) => (trait ? [trait] : []));
}

/**
 * @param {Over} over
 * @returns {string}
 */
export function tone(over) {
  return over.ctcss_hz ? `CTCSS ${over.ctcss_hz.toFixed(1)} Hz` : over.dcs ? `DCS ${over.dcs}` : "";
}

/**
 * `1:05`, or `2:01:05` from an hour on.
 * @param {number} seconds
 * @returns {string}
 */
export function elapsed(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const [minutes, rest] = [Math.floor(whole / 60) % 60, String(whole % 60).padStart(2, "0")];
  return whole < 3600
    ? `${minutes}:${rest}`
    : `${Math.floor(whole / 3600)}:${String(minutes).padStart(2, "0")}:${rest}`;
}

/**
 * The time of day of so many seconds into an input, or the time into it if it has no clock.
 * @param {number?} originS
 * @param {number} timeS
 * @returns {string}
 */
export function clock(originS, timeS) {
  return originS === null ? elapsed(timeS) : timeOfDay(new Date((originS + timeS) * 1000));
}

/** @type {(over: Over) => string} */
export const startOf = (over) => (over.start_utc ? timeOfDay(new Date(over.start_utc)) : elapsed(over.start_s));

/**
 * @param {number} seconds
 * @returns {string}
 */
export function duration(seconds) {
  const whole = Math.round(seconds);
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  if (whole < 86400) return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
  return `${Math.floor(whole / 86400)} d ${Math.floor(whole / 3600) % 24} h`;
}

/**
 * @param {number} powerW
 * @returns {string}
 */
export function watts(powerW) {
  if (powerW < 1e-3) return figure(powerW * 1e6, "µW");
  return powerW < 1 ? figure(powerW * 1e3, "mW") : figure(powerW, "W", powerW < 10 ? 1 : 0);
}
