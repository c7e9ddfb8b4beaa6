/**
 * How much a placed rectangle looks like a free-standing flat panel. Each ray is evidence: a panel
 * stops the rays that meet it, all in one plane, and the rays that pass around it go well beyond.
 */
import { extent, mean, median, rms } from "../estimation/statistics.ts";
import type { Vec2 } from "../geometry/vector.ts";

// In units of the panel's short side.
/** The error of a coarse placement: rays this near to the border, outside or in, count for neither. */
const RIM = 0.06;
const INSIDE = 0.05;
/** How far out rays show whether a side is open. */
const SURROUNDINGS = 0.35;
/** A ray that ends this far behind the panel has clearly passed it. */
const CLEAR_GAP = 0.25;
/** How much a real board is bent, with the lasers' biases. */
const BEND = 0.012;

/** The fewest rays that give a cell a height, and the fewest cells that can show a bend. */
const MIN_CELL_RAYS = 3;
const MIN_CELLS = 3;
/** How open a side counts, from 0 to 1, with no rays beside it, and with something in front of it. */
const UNSEEN_OPENNESS = 0.7;
const HIDDEN_OPENNESS = 0.5;
/** The factor for a side that is wholly closed, as where a board stands on a table. */
const CLOSED_SIDE = 0.3;
/** The extra weight of a ray that passes through the panel. One stopped before it may be a hand. */
const THROUGH_WEIGHT = 2;

/** Where a ray crosses a plane, and how far in front of the plane it ended. */
export interface Crossing {
  readonly index: number;
  readonly x: number;
  readonly y: number;
  readonly height: number;
}

/** How far outside a centred rectangle a crossing is, as a share of the short side. */
export function outside({ x, y }: Crossing, size: Vec2): number {
  return Math.max(Math.abs(x) - size[0] / 2, Math.abs(y) - size[1] / 2) /
    Math.min(size[0], size[1]);
}

/** How far the returns reach in four directions. A round or a slanted thing falls short. */
function filling(members: readonly Crossing[], [width, height]: Vec2): number {
  let product = 1;
  for (const [i, j] of [[1, 0], [0, 1], [1, 1], [1, -1]]) {
    const [low, high] = extent(members.map(({ x, y }) => i * x / width + j * y / height));
    product *= Math.min(1, (high - low) / (i + Math.abs(j)));
  }
  return Math.sqrt(product);
}

/** The heights of nine cells differ by noise alone on a board, and by more on a car or a person. */
function flatness(members: readonly Crossing[], size: Vec2, noise: number): number {
  const cellOf = ({ x, y }: Crossing): number =>
    Math.round(3 * x / size[0]) * 8 + Math.round(3 * y / size[1]);
  const cells = [...Map.groupBy(members, cellOf).values()].filter((cell) =>
    cell.length >= MIN_CELL_RAYS
  );
  if (cells.length < MIN_CELLS) return 0;
  const heights = cells.map((cell) => mean(cell.map((ray) => ray.height)));
  const level = median(heights);
  const allowed = BEND * Math.min(...size) + noise * Math.sqrt(cells.length / members.length);
  return 1 / (1 + (rms(heights.map((height) => height - level)) / allowed) ** 2);
}

/** A side with no rays beside it, or with something in front of it, counts as partly open. */
function freedom(rays: readonly Crossing[], size: Vec2, threshold: number): number {
  const gap = Math.max(2 * threshold, CLEAR_GAP * Math.min(...size));
  const open = [0, 1, 2, 3].map(() => UNSEEN_OPENNESS);
  const counts = [1, 1, 1, 1];
  for (const ray of rays) {
    const beyond = outside(ray, size);
    if (beyond < RIM || beyond > SURROUNDINGS) continue;
    const isSideways = Math.abs(ray.x) - size[0] / 2 > Math.abs(ray.y) - size[1] / 2;
    const side = isSideways ? (ray.x > 0 ? 0 : 2) : ray.y > 0 ? 1 : 3;
    counts[side]++;
    if (ray.height > threshold) open[side] += HIDDEN_OPENNESS;
    else if (ray.height < -threshold) open[side] += Math.min(1, -ray.height / gap);
  }
  return open.reduce(
    (product, value, side) => product * (CLOSED_SIDE + (1 - CLOSED_SIDE) * value / counts[side]),
    1,
  );
}

/** From 0 to 1, for crossings in the rectangle's own axes. */
export function panelScore(
  rays: readonly Crossing[],
  size: Vec2,
  { threshold, noise }: { threshold: number; noise: number },
): number {
  const members = rays.filter((ray) =>
    Math.abs(ray.height) < threshold && outside(ray, size) < RIM
  );
  const strays = rays.filter((ray) =>
    Math.abs(ray.height) >= threshold && outside(ray, size) < -INSIDE
  );
  const through = strays.filter((ray) => ray.height < 0).length;
  const solidity = members.length / (members.length + strays.length + THROUGH_WEIGHT * through);
  return solidity * filling(members, size) * flatness(members, size, noise) *
      freedom(rays, size, threshold) || 0;
}
