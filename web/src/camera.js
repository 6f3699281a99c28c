// Which part of the plane the canvas shows, and the gestures that move it.

/** @import { Bounds, Box } from "./layout.js" */

const MARGIN = 32;
const LARGEST_SCALE = 3;
const SMALLEST_SCALE = 1e-4;
/** A pointer that moves further than this many pixels is dragging, not clicking. */
const CLICK_SLACK = 5;

export class Camera {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} onMove
   * @param {(x: number, y: number) => void} onClick takes a point of the plane
   */
  constructor(canvas, onMove, onClick) {
    this.canvas = canvas;
    this.onMove = onMove;
    /** The point in the middle of the canvas. */
    this.x = 0;
    this.y = 0;
    this.scale = 1;
    this.followPointers(onClick);
    const onWheel = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoom(Math.exp(-pixels / (event.ctrlKey ? 120 : 500)), ...this.pointAt(event));
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
  }

  /**
   * One pointer drags or clicks, and two pinch.
   * @param {(x: number, y: number) => void} onClick
   */
  followPointers(onClick) {
    const { canvas } = this;
    /** @type {Map<number, PointerEvent>} */
    const pointers = new Map();
    let travelled = 0;
    /** @type {(a: PointerEvent, b: PointerEvent) => number} */
    const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      travelled = pointers.size === 0 ? 0 : Infinity;
      pointers.set(event.pointerId, event);
    });
    canvas.addEventListener("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      travelled += distance(event, last);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      if (other) this.zoom(distance(event, other) / (distance(last, other) || 1), ...this.pointAt(other));
      else this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (pointers.delete(event.pointerId) && travelled <= CLICK_SLACK) onClick(...this.pointAt(event));
    });
    canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  }

  /**
   * @param {MouseEvent} event
   * @returns {[number, number]}
   */
  pointAt(event) {
    const { left, top } = this.view();
    return [left + event.offsetX / this.scale, top + event.offsetY / this.scale];
  }

  /** @returns {Bounds} */
  view() {
    const [across, down] = [this.canvas.clientWidth / 2 / this.scale, this.canvas.clientHeight / 2 / this.scale];
    return { left: this.x - across, top: this.y - down, right: this.x + across, bottom: this.y + down };
  }

  /**
   * Moves by this many pixels.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.x += right / this.scale;
    this.y += down / this.scale;
    this.onMove();
  }

  /**
   * Zooms about a point, which stays where it is on the screen.
   * @param {number} factor
   */
  zoom(factor, x = this.x, y = this.y) {
    const scale = Math.min(Math.max(this.scale * factor, SMALLEST_SCALE), LARGEST_SCALE);
    this.x = x + ((this.x - x) * this.scale) / scale;
    this.y = y + ((this.y - y) * this.scale) / scale;
    this.scale = scale;
    this.onMove();
  }

  /**
   * Shows all of an area; or, if that would take a scale below `least`, its top.
   * @param {Bounds} area
   */
  fit({ left, top, right, bottom }, least = SMALLEST_SCALE) {
    const [width, height] = [this.canvas.clientWidth - 2 * MARGIN, this.canvas.clientHeight - 2 * MARGIN];
    this.scale = Math.max(Math.min(width / (right - left), height / (bottom - top), 1.15), least);
    this.x = (left + right) / 2;
    this.y = Math.min((top + bottom) / 2, top + height / 2 / this.scale);
    this.onMove();
  }

  /**
   * Moves only if the box and the row after it are not in plain view.
   * @param {Box} box
   */
  reveal(box) {
    if (this.scale < 0.5) this.scale = 0.9;
    const { left, top, right, bottom } = this.view();
    if (box.centre - box.width / 2 < left || box.centre + box.width / 2 > right) this.x = box.centre;
    if (box.top < top || box.floor + (box.steps.length > 0 ? 80 : 0) > bottom) this.y = box.top + box.height / 2;
    this.onMove();
  }
}
