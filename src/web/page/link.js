// The connection to cbmon, which is made again by itself, and the news that it brings.

import { ask, Refusal } from "./api.js";

/** @import { Artefact, Mark, Over, Station } from "./api.js" */
/** @typedef {{frequency_hz: number, label: string, excluded: boolean, purpose: string?}} Spot */
/** @typedef {{spots: Spot[], watched_hz: [number, number], start_utc: string?, row_s: number, step_db: number}} Band */
/** @typedef {{time_s?: number, clipping?: boolean, on_air?: Mark[], trouble?: string?}} Now */
/** @typedef {{label: string?, frequency_hz: number, mode: string}} Heard */

/**
 * @typedef {object} News
 * @property {{band: Band?, ended: Mark[]}} hello at each connection; a stored log has no band
 * @property {Now} now
 * @property {Mark} transmission a line of --json, as are the next two
 * @property {Artefact} artefact
 * @property {unknown} summary
 * @property {{text: string}} notice
 * @property {Heard} heard the station that the live sound is of
 * @property {DataView} rows
 * @property {Int16Array} audio
 * @property {Station} station
 * @property {Over} reviewed
 * @property {null} sound what is heard has changed
 * @property {null} theme
 * @property {null} link `link` has changed
 */

/** cbmon says something every second. */
const STALE_MS = 4000;
/** A phone that changes its network is never told that the old connection is dead. */
const DEAD_MS = 10000;
const RETRY_MS = 1500;

const bus = new EventTarget();

export const link = {
  /** When cbmon was last heard, by `Date.now()`; 0 if never. */
  heardAt: 0,
  isStale: true,
  /** Why cbmon will not have us, if it says so. */
  refusal: "",
  hasEnded: false,
  band: /** @type {Band?} */ (null),
  now: /** @type {Now} */ ({}),
  station: /** @type {Station?} */ (null),
};

/** @type {WebSocket?} */
let socket = null;
let triedAt = 0;

/**
 * @template {keyof News} Type
 * @param {Type} type
 * @param {(news: News[Type]) => unknown} listener
 */
export function on(type, listener) {
  bus.addEventListener(type, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

/**
 * @template {keyof News} Type
 * @param {Type} type
 * @param {News[Type]} detail
 */
export function announce(type, detail) {
  bus.dispatchEvent(new CustomEvent(type, { detail }));
}

/**
 * Whoever has a wish sends it again at each `hello`.
 * @param {object} wish
 */
export function send(wish) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(wish));
}

/** @returns {Promise<boolean>} whether cbmon answered */
export async function refreshStation() {
  try {
    const station = await (await ask("api/station")).json();
    Object.assign(link, { station, refusal: "" });
    announce("station", station);
    return true;
  } catch (error) {
    link.refusal = error instanceof Refusal && [401, 403].includes(error.status) ? error.message : "";
    return false;
  }
}

/** @param {MessageEvent<string | ArrayBuffer>} event */
function receive({ data }) {
  link.heardAt = Date.now();
  if (typeof data !== "string") {
    if (new Uint8Array(data)[0] === 1) announce("rows", new DataView(data));
    else announce("audio", new Int16Array(data, 2));
    return;
  }
  const message = JSON.parse(data);
  if (message.type === "hello") Object.assign(link, { band: message.band, now: {}, hasEnded: false });
  if (message.type === "now") link.now = message;
  if (message.type === "summary") link.hasEnded = true;
  link.isStale = false;
  announce(message.type, message);
  announce("link", null);
}

async function connect() {
  const began = Date.now();
  triedAt = began;
  // A WebSocket that is refused never says why, so a plain request goes first.
  const isThere = await refreshStation();
  if (triedAt !== began) return;
  if (!isThere) {
    triedAt = Date.now() - DEAD_MS + RETRY_MS;
    return;
  }
  const opened = new WebSocket(new URL("api/live", location.href).href.replace(/^http/, "ws"));
  opened.binaryType = "arraybuffer";
  opened.onmessage = receive;
  opened.onclose = () => {
    if (link.heardAt < began)
      link.refusal = "The live connection is refused: too many visitors, or a proxy without WebSockets.";
    hangUp();
    triedAt = Date.now() - DEAD_MS + RETRY_MS;
  };
  socket = opened;
}

function hangUp() {
  if (socket) Object.assign(socket, { onmessage: null, onclose: null }).close();
  socket = null;
}

function check() {
  const silentMs = Date.now() - link.heardAt;
  link.isStale = !socket || silentMs > STALE_MS;
  if ((!socket || silentMs > DEAD_MS) && Date.now() - triedAt > DEAD_MS) {
    hangUp();
    connect();
  }
  announce("link", null);
}

export function begin() {
  check();
  setInterval(check, 500);
}
