// Tap, drag, pinch and wheel on an element, as shares of its width.

/** A finger that moves less than this has tapped. */
const TAP_PX = 8;

/**
 * @param {HTMLElement} element
 * @param {object} handlers
 * @param {(share: number) => void} handlers.tap
 * @param {(share: number?) => void} handlers.hover
 * @param {(share: number) => void} handlers.pan
 * @param {(factor: number, share: number) => void} handlers.zoom
 */
export function followGestures(element, { tap, hover, pan, zoom }) {
  /** @type {Map<number, number>} Where each finger is, across. */
  const fingers = new Map();
  let travelled = 0;
  /** @type {(x: number) => number} */
  const share = (x) => (x - element.getBoundingClientRect().left) / element.clientWidth;

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    travelled = fingers.size ? TAP_PX : 0;
    fingers.set(event.pointerId, event.clientX);
  });
  element.addEventListener("pointermove", ({ pointerId, pointerType, clientX }) => {
    const before = fingers.get(pointerId);
    if (before === undefined) return hover(pointerType === "mouse" ? share(clientX) : null);
    const other = [...fingers].find(([id]) => id !== pointerId)?.[1];
    fingers.set(pointerId, clientX);
    travelled += Math.abs(clientX - before);
    if (other !== undefined) {
      /** @type {(x: number) => number} */
      const apart = (x) => Math.max(Math.abs(x - other), 4 * TAP_PX);
      zoom(apart(clientX) / apart(before), share(other));
    } else if (travelled >= TAP_PX) pan((before - clientX) / element.clientWidth);
  });
  element.addEventListener("pointerup", (event) => {
    if (fingers.delete(event.pointerId) && travelled < TAP_PX) tap(share(event.clientX));
  });
  element.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
  element.addEventListener("pointerleave", () => hover(null));
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      pan((event.deltaX * scale) / element.clientWidth);
      zoom(Math.exp(-event.deltaY * scale * (event.ctrlKey ? 0.01 : 0.002)), share(event.clientX));
    },
    { passive: false },
  );
}
