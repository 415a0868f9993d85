// What is drawn on the waterfall: the time, and each over's mode and findings.

import { colour, font } from "../colours.js";
import { clock, gravestFirst, kindName, modeName, verdictOf } from "../words.js";

/** @import { Mark } from "../api.js" */
/** @import { Scene } from "./ruler.js" */

const TIME_STEP_S = 10;
const TAG_HEIGHT = 16;
/** A box stands clear of the speech, so that it hides none. */
const REACH_HZ = 4.5e3;

/** @type {(scene: Scene, timeS: number) => number} */
const yAt = ({ top, nowS, viewport }, timeS) => top + (nowS - timeS) / viewport.band.row_s;

/** @param {Scene} scene */
export function drawTimes(scene) {
  const { pen, height, nowS, viewport } = scene;
  const originS = viewport.band.start_utc ? Date.parse(viewport.band.start_utc) / 1000 : null;
  Object.assign(pen, { font: font(10.5), textAlign: "left", textBaseline: "middle" });
  let timeS = nowS - (((originS ?? 0) + nowS) % TIME_STEP_S);
  for (; timeS >= 0 && yAt(scene, timeS) < height; timeS -= TIME_STEP_S) {
    const [text, y] = [clock(originS, timeS + 0.5), yAt(scene, timeS)];
    pen.fillStyle = colour("tag");
    pen.beginPath();
    pen.roundRect(5, y - 7, pen.measureText(text).width + 6, 15, 4);
    pen.fill();
    pen.fillStyle = colour("dim");
    pen.fillRect(0, y, 5, 1);
    pen.fillText(text, 8, y + 1);
  }
}

/**
 * @param {Scene} scene
 * @param {Mark[]} ended
 */
export function drawMarks(scene, ended) {
  const { pen, width, height, top, x, onAir } = scene;
  const live = new Set(onAir.map((over) => over.id));
  const boxes = [...onAir, ...ended.filter((over) => !live.has(over.id))].map((over) => {
    const verdict = verdictOf(over);
    const middleHz = over.frequency_hz + ({ usb: 1.5e3, lsb: -1.5e3 }[over.mode] ?? 0);
    const goesOn = live.has(over.id) && scene.nowS - over.end_s < 1;
    const [from, to] = [goesOn ? top - 8 : yAt(scene, over.end_s), yAt(scene, over.start_s)];
    const breach = verdict === "info" ? "" : verdict;
    return { over, breach, left: x(middleHz - REACH_HZ), right: x(middleHz + REACH_HZ), from, to };
  });
  const seen = boxes.filter((box) => box.right > 0 && box.left < width && box.to > top && box.from < height);
  for (const { breach, left, right, from, to } of seen.filter((box) => box.breach)) {
    Object.assign(pen, { strokeStyle: colour(breach), lineWidth: 1.5 });
    pen.setLineDash(breach === "suspect" ? [4, 3] : []);
    pen.beginPath();
    pen.roundRect(left, from - 2, right - left, to - from + 4, 3);
    pen.stroke();
  }
  pen.setLineDash([]);

  /** @type {{left: number, right: number, y: number}[]} */
  const tags = [];
  Object.assign(pen, { font: font(10, 700), textAlign: "center", textBaseline: "middle" });
  seen.sort((a, b) => Number(!a.breach) - Number(!b.breach) || a.over.id - b.over.id);
  for (const { over, breach, left, right, to } of seen) {
    // The tag hangs from the start of its over, and so moves with the picture.
    const y = Math.min(to + 3, height - TAG_HEIGHT - 2);
    const mode = over.mode === "unknown" ? "?" : modeName(over.mode);
    const text = breach ? `${mode} · ${kindName(gravestFirst(over.findings)[0])}` : mode;
    const half = pen.measureText(text).width / 2 + 5;
    const middle = Math.max(half, Math.min((left + right) / 2, width - half));
    if (tags.some((tag) => tag.left < middle + half && middle - half < tag.right && Math.abs(tag.y - y) < TAG_HEIGHT)) {
      continue;
    }
    tags.push({ left: middle - half, right: middle + half, y });
    pen.fillStyle = colour(breach || "tag");
    pen.beginPath();
    pen.roundRect(middle - half, y, 2 * half, TAG_HEIGHT, 4);
    pen.fill();
    pen.fillStyle = colour(breach ? "page" : over.mode);
    pen.fillText(text, middle, y + TAG_HEIGHT / 2 + 0.5);
  }
}
