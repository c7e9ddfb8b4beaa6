/// <reference lib="dom" />
/** Dragging and zooming a picture on a canvas. */
import { clamp } from "../../estimation/statistics.ts";

/** The visible part of a picture whose sides are 1: its top left corner, and 1 / its size. */
export interface Window {
  x: number;
  y: number;
  zoom: number;
}

/** The wheel zooms only once the canvas has focus, so that the page still scrolls over it. */
export function panZoom(canvas: HTMLCanvasElement, changed: () => void): Window {
  const view: Window = { x: 0, y: 0, zoom: 1 };
  const move = (dx: number, dy: number): void => {
    view.x = clamp(view.x + dx, 0, 1 - 1 / view.zoom);
    view.y = clamp(view.y + dy, 0, 1 - 1 / view.zoom);
    changed();
  };
  const zoomAt = ({ offsetX, offsetY }: MouseEvent, factor: number): void => {
    const before = view.zoom;
    view.zoom = clamp(before * factor, 1, 64);
    const gain = 1 / before - 1 / view.zoom;
    move(gain * offsetX / canvas.clientWidth, gain * offsetY / canvas.clientHeight);
  };
  canvas.tabIndex = 0;
  canvas.onpointerdown = (event) => {
    canvas.focus({ preventScroll: true });
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ pointerId, movementX, movementY }) => {
    if (!canvas.hasPointerCapture(pointerId)) return;
    move(-movementX / canvas.clientWidth / view.zoom, -movementY / canvas.clientHeight / view.zoom);
  };
  canvas.ondblclick = (event) => zoomAt(event, view.zoom > 1 ? 0 : 4);
  canvas.addEventListener("wheel", (event) => {
    if (document.activeElement !== canvas) return;
    event.preventDefault();
    zoomAt(event, Math.exp(-Math.sign(event.deltaY) * 0.2));
  }, { passive: false });
  return view;
}
