// Colours and sizes for canvases, which the style sheets cannot reach.

import { on } from "./link.js";

/** @type {Map<string, string>} */
const known = new Map();
on("theme", () => known.clear());

/**
 * @param {string} name of a custom property of style/base.css, without its dashes
 * @returns {string}
 */
export function colour(name) {
  const value = known.get(name) ?? getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
  known.set(name, value);
  return value || colour("text");
}

/**
 * 256 pixels, as an `ImageData` holds them, that run evenly through the colours of a custom property.
 * @param {string} name
 * @returns {Uint32Array}
 */
export function ramp(name) {
  const pen = penOf(Object.assign(document.createElement("canvas"), { width: 256, height: 1 }));
  const [gradient, stops] = [pen.createLinearGradient(0, 0, 256, 0), colour(name).split(",")];
  for (const [index, stop] of stops.entries()) gradient.addColorStop(index / (stops.length - 1), stop.trim());
  pen.fillStyle = gradient;
  pen.fillRect(0, 0, 256, 1);
  return new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer);
}

/** @type {(canvas: HTMLCanvasElement) => CanvasRenderingContext2D} */
export const penOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @type {(size: number, weight?: number) => string} */
export const font = (size, weight = 500) => `${weight} ${size}px ${colour("font")}`;

/**
 * Gives a canvas a pixel for each of the display's, and clears it. Its pen then draws in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @returns {{pen: CanvasRenderingContext2D, width: number, height: number}}
 */
export function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [columns, rows] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
  const pen = penOf(canvas);
  pen.setTransform(columns / width, 0, 0, rows / height, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height };
}
