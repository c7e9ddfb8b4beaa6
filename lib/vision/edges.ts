/** Edge pixels: Sobel's gradients, Canny's edges, and the inverse distance transform. */
import type { Vec2 } from "../geometry/vector.ts";
import { blurRegion, type FloatImage, type Image } from "./image.ts";

/** A pixel inside an edge has a neighbour on each side. A speck of noise has not. */
const MIN_NEIGHBOURS = 2;
/** Added to a gradient, in gray levels per pixel, to keep its logarithm finite. */
const LOG_FLOOR = 1e-3;

/** Sobel's two gradients of a gray image, in gray levels per pixel. The border is zero. */
export function sobel({ width, height, data }: Image | FloatImage): [FloatImage, FloatImage] {
  const across = new Float32Array(data.length);
  const down = new Float32Array(data.length);
  for (let y = 1; y < height - 1; y++) {
    for (let i = y * width + 1, end = i + width - 2; i < end; i++) {
      const up = i - width;
      const low = i + width;
      const falling = data[low + 1] - data[up - 1];
      const rising = data[up + 1] - data[low - 1];
      across[i] = (falling + rising + 2 * (data[i + 1] - data[i - 1])) / 8;
      down[i] = (falling - rising + 2 * (data[low] - data[up])) / 8;
    }
  }
  return [{ width, height, data: across }, { width, height, data: down }];
}

/** A gradient's magnitude where it and two of its eight neighbours pass `threshold`; else zero. */
export function withoutIsolated(
  { width, height, data }: FloatImage,
  threshold: number,
): FloatImage {
  const kept = new Float32Array(data.length);
  const passes = new Uint8Array(data.length);
  for (let i = 0; i < data.length; i++) passes[i] = +(Math.abs(data[i]) >= threshold);
  const threeAt = (i: number): number => passes[i - 1] + passes[i] + passes[i + 1];
  for (let i = width + 1; i < data.length - width - 1; i++) {
    if (passes[i] && threeAt(i - width) + threeAt(i) + threeAt(i + width) > MIN_NEIGHBOURS) {
      kept[i] = Math.abs(data[i]);
    }
  }
  return { width, height, data: kept };
}

/**
 * Levinson and Thrun's smoothing (2013): a third of each pixel's own edge, and two thirds of the
 * strongest edge anywhere after it has faded by `decay` per pixel.
 */
export function inverseDistanceTransform(
  { width, height, data }: FloatImage,
  decay: number,
): FloatImage {
  const spread = data.slice();
  for (const direction of [1, -1]) {
    for (let y = direction > 0 ? 1 : height - 2; y >= 0 && y < height; y += direction) {
      for (
        let k = 1, i = y * width + (direction > 0 ? 1 : width - 2);
        k < width - 1;
        k++, i += direction
      ) {
        const row = i - direction * width;
        spread[i] = Math.max(
          spread[i],
          decay * Math.max(spread[i - direction], spread[row - 1], spread[row], spread[row + 1]),
        );
      }
    }
  }
  for (let i = 0; i < spread.length; i++) spread[i] = (data[i] + 2 * spread[i]) / 3;
  return { width, height, data: spread };
}

/** A point on an edge, to a fraction of a pixel, and the gradient there. */
export interface Edgel {
  readonly pixel: Vec2;
  readonly gradient: Vec2;
}

/** Canny's edges (1986): ridges of the gradient above `low` that lead to one above `high`. */
export function canny(
  gray: Image,
  { low = 4, high = 10 }: { low?: number; high?: number } = {},
): Edgel[] {
  const { width, height } = gray;
  const smooth = blurRegion(gray, { left: 0, top: 0, width, height }, 3);
  const [{ data: gx }, { data: gy }] = sobel(smooth);
  const ridges = new Map<number, Edgel>();
  const strong: number[] = [];
  const magnitude = (i: number): number => Math.sqrt(gx[i] * gx[i] + gy[i] * gy[i]);
  for (let y = 2; y < height - 2; y++) {
    for (let x = 2, i = y * width + 2; x < width - 2; x++, i++) {
      if (gx[i] * gx[i] + gy[i] * gy[i] < low * low) continue;
      // The peak is interpolated along the nearer image axis, where no resampling blurs it.
      const isVertical = Math.abs(gx[i]) > Math.abs(gy[i]);
      const stride = isVertical ? 1 : width;
      const peak = magnitude(i);
      const before = magnitude(i - stride);
      const after = magnitude(i + stride);
      if (peak <= before || peak < after) continue;
      // A parabola through the logarithms finds the peak of a Gaussian profile.
      const [a, b, c] = [before, peak, after].map((value) => Math.log(value + LOG_FLOOR));
      const shift = (a - c) / (2 * (a - 2 * b + c));
      ridges.set(i, {
        pixel: isVertical ? [x + shift, y] : [x, y + shift],
        gradient: [gx[i], gy[i]],
      });
      if (peak > high) strong.push(i);
    }
  }
  // Hysteresis: follow the weak edges outwards from the strong ones.
  const edgels: Edgel[] = [];
  for (const i of strong) {
    const edgel = ridges.get(i);
    if (!edgel) continue;
    edgels.push(edgel);
    ridges.delete(i);
    for (
      const j of [
        i - width - 1,
        i - width,
        i - width + 1,
        i - 1,
        i + 1,
        i + width - 1,
        i + width,
        i + width + 1,
      ]
    ) if (ridges.has(j)) strong.push(j);
  }
  return edgels;
}
