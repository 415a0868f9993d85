// Key-ups drawn over one another, so that a person can check a grouping.

/** @typedef {(number | null)[]} Trace hertz from the settled frequency at 1 ms, 2 ms and so on; null under speech */

const [WIDTH, HEIGHT, LEFT, BOTTOM, TOP] = [400, 190, 56, 20, 8];
const LENGTH_MS = 64;
const STEPS_HZ = [100, 200, 500, 1000, 2000, 5000];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 * @returns {SVGElement}
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @param {Record<string, Trace[]>} groups by the class that they are drawn in; later ones lie on top
 * @returns {SVGElement}
 */
export function keyUps(groups) {
  const points = Object.values(groups).flat(2);
  const swingHz = Math.max(200, ...points.map((hz) => Math.abs(hz ?? 0)));
  const stepHz = STEPS_HZ.find((step) => 3 * step >= swingHz) ?? swingHz;
  const steps = Math.ceil(swingHz / stepHz);
  /** @type {(ms: number) => number} */
  const x = (ms) => LEFT + (ms / LENGTH_MS) * (WIDTH - LEFT - 4);
  /** @type {(hz: number) => number} */
  const y = (hz) => TOP + ((1 - hz / (steps * stepHz)) / 2) * (HEIGHT - TOP - BOTTOM);
  const levels = Array.from({ length: 2 * steps + 1 }, (_, step) => (step - steps) * stepHz).flatMap((hz) => [
    shape("path", { class: "rule", d: `M${LEFT} ${y(hz)}H${WIDTH}` }),
    shape("text", { x: LEFT - 5, y: y(hz) + 4, "text-anchor": "end" }, `${hz} Hz`.replace("-", "−")),
  ]);
  const times = [0, 20, 40, 60].map((ms) =>
    shape("text", { x: x(ms), y: HEIGHT - 2, "text-anchor": "middle" }, `${ms} ms`),
  );
  /** @type {(trace: Trace) => string} */
  const path = (trace) =>
    trace.map((hz, at) => (hz === null ? "" : `${trace[at - 1] == null ? "M" : "L"}${x(at + 1)} ${y(hz)}`)).join("");
  const lines = Object.entries(groups).flatMap(([name, traces]) =>
    traces.map((trace) => shape("path", { class: name, d: path(trace) })),
  );
  const frame = { class: "key-ups", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" };
  return shape("svg", { ...frame, "aria-label": "The frequency after each key-up" }, ...levels, ...times, ...lines);
}
