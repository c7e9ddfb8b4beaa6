/**
 * How much a placed rectangle looks like a free-standing flat panel. Each ray is evidence: a panel
 * stops the rays that meet it, all in one plane, and the rays that pass around it go well beyond.
 */
import { extent, indices, median, rms } from "../estimation/statistics.ts";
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

/** Where some rays cross a plane, and how far in front of the plane each ended. */
export interface Crossings {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly height: Float64Array;
}

/** How far outside a centred rectangle a crossing is, as a share of the short side. */
export function outside({ x, y }: Crossings, ray: number, size: Vec2): number {
  return Math.max(Math.abs(x[ray]) - size[0] / 2, Math.abs(y[ray]) - size[1] / 2) /
    Math.min(size[0], size[1]);
}

/** How far the returns reach in four directions. A round or a slanted thing falls short. */
function filling({ x, y }: Crossings, members: readonly number[], [width, height]: Vec2): number {
  let product = 1;
  for (const [i, j] of [[1, 0], [0, 1], [1, 1], [1, -1]]) {
    const [low, high] = extent(members.map((ray) => i * x[ray] / width + j * y[ray] / height));
    product *= Math.min(1, (high - low) / (i + Math.abs(j)));
  }
  return Math.sqrt(product);
}

/** The rectangle is three cells each way, and its rim reaches into a further one on each side. */
const CELLS = 5;

/** The heights of nine cells differ by noise alone on a board, and by more on a car or a person. */
function flatness(
  { x, y, height }: Crossings,
  members: readonly number[],
  { size, noise }: { size: Vec2; noise: number },
): number {
  const counts = new Int32Array(CELLS * CELLS);
  const totals = new Float64Array(CELLS * CELLS);
  for (let k = 0; k < members.length; k++) {
    const ray = members[k];
    const cell = (Math.round(3 * x[ray] / size[0]) + 2) * CELLS + Math.round(3 * y[ray] / size[1]) +
      2;
    counts[cell]++;
    totals[cell] += height[ray];
  }
  const heights = indices(counts.length).filter((cell) => counts[cell] >= MIN_CELL_RAYS).map((
    cell,
  ) => totals[cell] / counts[cell]);
  if (heights.length < MIN_CELLS) return 0;
  const level = median(heights);
  const allowed = BEND * Math.min(...size) + noise * Math.sqrt(heights.length / members.length);
  return 1 / (1 + (rms(heights.map((own) => own - level)) / allowed) ** 2);
}

/** A side with no rays beside it, or with something in front of it, counts as partly open. */
function freedom(
  { x, y, height }: Crossings,
  beside: readonly number[],
  { size, threshold }: { size: Vec2; threshold: number },
): number {
  const gap = Math.max(2 * threshold, CLEAR_GAP * Math.min(...size));
  const open = new Float64Array(4).fill(UNSEEN_OPENNESS);
  const counts = [1, 1, 1, 1];
  for (let k = 0; k < beside.length; k++) {
    const ray = beside[k];
    const isSideways = Math.abs(x[ray]) - size[0] / 2 > Math.abs(y[ray]) - size[1] / 2;
    const side = isSideways ? (x[ray] > 0 ? 0 : 2) : y[ray] > 0 ? 1 : 3;
    counts[side]++;
    open[side] += height[ray] > threshold
      ? HIDDEN_OPENNESS
      : +(height[ray] < -threshold) * Math.min(1, -height[ray] / gap);
  }
  return open.reduce(
    (product, value, side) => product * (CLOSED_SIDE + (1 - CLOSED_SIDE) * value / counts[side]),
    1,
  );
}

/** From 0 to 1, for crossings in the rectangle's own axes. */
export function panelScore(
  rays: Crossings,
  size: Vec2,
  { threshold, noise }: { threshold: number; noise: number },
): number {
  const members: number[] = [];
  const beside: number[] = [];
  let strays = 0;
  for (let ray = 0; ray < rays.height.length; ray++) {
    const height = rays.height[ray];
    const beyond = outside(rays, ray, size);
    if (beyond >= RIM) {
      if (beyond <= SURROUNDINGS) beside.push(ray);
    } else if (Math.abs(height) < threshold) members.push(ray);
    else if (beyond < -INSIDE) strays += height < 0 ? 1 + THROUGH_WEIGHT : 1;
  }
  const solidity = members.length / (members.length + strays);
  return solidity * filling(rays, members, size) * flatness(rays, members, { size, noise }) *
      freedom(rays, beside, { size, threshold }) || 0;
}
