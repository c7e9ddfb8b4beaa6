/** Masks of convex polygons. */
import type { Vec2 } from "../geometry/vector.ts";
import type { Region } from "./image.ts";

/** Sets a region's `mask` to `value`, in each row from the polygon's first side to its last. */
export function fillPolygon(
  mask: Uint8Array,
  { left, top, width, height }: Region,
  { polygon, value }: { polygon: readonly Vec2[]; value: 0 | 1 },
): void {
  const firsts = new Float64Array(height).fill(Infinity);
  const lasts = new Float64Array(height).fill(-Infinity);
  polygon.forEach(([x0, y0], k) => {
    const [x1, y1] = polygon[(k + 1) % polygon.length];
    const end = Math.min(height, Math.max(y0, y1) - top);
    for (let row = Math.max(0, Math.ceil(Math.min(y0, y1) - top)); row < end; row++) {
      const x = x0 + (x1 - x0) * (row + top - y0) / (y1 - y0) - left;
      firsts[row] = Math.min(firsts[row], x);
      lasts[row] = Math.max(lasts[row], x);
    }
  });
  for (let row = 0; row < height; row++) {
    const first = Math.max(0, Math.ceil(firsts[row]));
    const end = Math.min(width, Math.floor(lasts[row]) + 1);
    if (first < end) mask.fill(value, row * width + first, row * width + end);
  }
}
