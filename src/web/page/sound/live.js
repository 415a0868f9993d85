// Listening to a channel as it happens.

import { announce, on, send } from "../link.js";

const RATE_HZ = 8000;
/** Sound starts with this much in hand, which bridges the bursts of a radio and of a network. */
const IN_HAND_S = 0.35;
/** More than this builds up only after a stall, or when a recording is played fast, and is dropped. */
const MOST_IN_HAND_S = 1.5;

export const live = {
  /** @type {number?} */
  frequencyHz: null,
  scan: false,
  openSquelch: false,
  /** While an over is played again. */
  isHushed: false,
  /** When sound last came, by `Date.now()`. */
  soundedAt: 0,
  /** @type {import("../link.js").Heard?} */
  heard: null,
};

/** @type {{context: AudioContext, gain: GainNode}?} */
let output = null;
let volume = 1;
/** The sample of the context's clock at which the next block begins. */
let next = 0;

function wish() {
  send({ type: "listen", frequency_hz: live.frequencyHz, scan: live.scan, open_squelch: live.openSquelch });
}

/**
 * A browser lets sound begin only in answer to a touch or a key, so this must be called from one.
 * @param {{frequencyHz?: number?, scan?: boolean, openSquelch?: boolean}} target nothing stops it
 */
export function listen({ frequencyHz = null, scan = false, openSquelch = live.openSquelch }) {
  Object.assign(live, { frequencyHz, scan, openSquelch });
  if (frequencyHz !== null || scan) {
    if (!output) {
      // At the audio's own rate, blocks join without a seam.
      const context = new AudioContext({ sampleRate: RATE_HZ });
      output = { context, gain: new GainNode(context, { gain: volume }) };
      output.gain.connect(context.destination);
    }
    output.context.resume();
  } else {
    output?.context.close();
    [output, next] = [null, 0];
  }
  wish();
  announce("sound", null);
}

/** @param {number} gain */
export function setLiveVolume(gain) {
  volume = gain;
  if (output) output.gain.gain.value = gain;
}

on("hello", () => output && wish());
on("heard", (heard) => Object.assign(live, { heard }));

on("audio", (samples) => {
  if (!output || live.isHushed) return;
  const { context, gain } = output;
  const now = Math.ceil(context.currentTime * RATE_HZ);
  if (next <= now) next = now + IN_HAND_S * RATE_HZ;
  if (next > now + MOST_IN_HAND_S * RATE_HZ) return;
  const buffer = new AudioBuffer({ length: samples.length, sampleRate: RATE_HZ });
  buffer.getChannelData(0).set(Float32Array.from(samples, (sample) => sample / 32768));
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(gain);
  source.start(next / RATE_HZ);
  next += samples.length;
  live.soundedAt = Date.now();
});
