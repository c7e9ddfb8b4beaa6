/** Places a rectangle of a known size over votes in a plane. */
import type { Vec2 } from "../geometry/vector.ts";

/** The rectangle's turn, and its middle along its own turned axes. */
export interface Placement {
  readonly angle: number;
  readonly middle: Vec2;
}

/** A place that wants to be inside the rectangle (+1) or outside it (-1). */
export interface Vote {
  readonly x: number;
  readonly y: number;
  readonly vote: 1 | -1;
}

const BINS = 24;
const REACH = 3 * BINS;
const ANGLES = 36;

/** The middle and the sum of the best run of `BINS` bins. Of equal runs, the middle one. */
function bestRun(tally: Int32Array): Vec2 {
  let inside = 0, total = -Infinity, first = 0, last = 0;
  for (let bin = 0; bin < tally.length; bin++) {
    inside += tally[bin] - (bin >= BINS ? tally[bin - BINS] : 0);
    if (inside > total) {
      total = inside;
      first = bin;
    }
    if (inside === total) last = bin;
  }
  return [((first + last) / 2 + 1 - BINS / 2 - REACH) / BINS, total];
}

/** The placement near the origin that holds the greatest sum of votes. */
export function placeRectangle(votes: readonly Vote[], size: Vec2): Placement {
  const count = votes.length, tally = new Int32Array(2 * REACH);
  // Coordinates in units of the rectangle's sides.
  const turned = [new Float64Array(count), new Float64Array(count)], [xs, ys] = turned;
  // Those in favour come first.
  const sorted = votes.toSorted((a, b) => b.vote - a.vote),
    inFavour = votes.filter(({ vote }) => vote > 0).length;
  const places = new Float64Array(2 * count), [perWidth, perHeight] = size.map((side) => 1 / side);
  sorted.forEach(({ x, y }, i) => {
    places[2 * i] = x;
    places[2 * i + 1] = y;
  });
  let best: Placement = { angle: 0, middle: [0, 0] }, bestTotal = -Infinity;
  for (let k = 0; k < ANGLES; k++) {
    const angle = k * Math.PI / ANGLES, cos = Math.cos(angle), sin = Math.sin(angle);
    let left = 0, right = 0, top = 0, bottom = 0;
    for (let i = 0; i < count; i++) {
      const x = places[2 * i], y = places[2 * i + 1];
      const a = xs[i] = (cos * x + sin * y) * perWidth, b = ys[i] = (cos * y - sin * x) * perHeight;
      if (i >= inFavour) continue;
      if (a < left) left = a;
      if (a > right) right = a;
      if (b < top) top = b;
      if (b > bottom) bottom = b;
    }
    const middle: [number, number] = [0, 0];
    let total = 0;
    for (let pass = 0; pass < 3; pass++) {
      const axis = pass % 2, along = turned[axis], aside = turned[1 - axis], at = middle[1 - axis];
      tally.fill(0);
      for (let i = 0; i < count; i++) {
        // Counted without a branch on the side, which would be a coin toss.
        if (Math.abs(along[i]) < 2.9) {
          tally[(along[i] * BINS + REACH) | 0] += +(Math.abs(aside[i] - at) < 0.5) *
            (i < inFavour ? 1 : -1);
        }
      }
      [middle[axis], total] = bestRun(tally);
    }
    // A cropped cloud has no votes against. There the tightest box decides.
    total -= 0.25 * Math.min(2, (right - left) * (bottom - top));
    if (total > bestTotal) {
      bestTotal = total;
      best = { angle, middle: [middle[0] * size[0], middle[1] * size[1]] };
    }
  }
  return best;
}
