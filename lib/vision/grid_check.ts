/** Tells a grown grid's real corners from chance matches at its border, and boards from textures. */
import { extent, median } from "../estimation/statistics.ts";
import { addScaled2, cross2, length2, subtract2, type Vec2 } from "../geometry/vector.ts";
import { levelFor, squareWidth } from "./corner.ts";
import type { CornerGrid, GridCorner } from "./corner_grid.ts";
import { changeLevel, type Image, sample } from "./image.ts";

/**
 * A corner is odd by its asymmetry (a share of the contrast) and its irregularity (in squares), each
 * over a floor plus a multiple of the grid's usual one. Sound corners stay under 1 on each count.
 */
const LEAST_ODDNESS = 0.03;
const ASYMMETRY_GAIN = 2;
const MISS_GAIN = 3;
const MAX_ODDNESS = 2;
/** In pixels: narrower squares are blur; and under twice that, textures abound, so more is asked. */
const MIN_WIDTH = 4;
const FINE_WIDTH = 8;
/** The usual irregularity of a board, in squares. A fisheye bends large squares this much. */
const MAX_MISS = 0.15;
const MAX_FINE_MISS = 0.08;
/** In gray levels. Fine lattices that are fainter are noise or fabric. */
const MIN_FINE_CONTRAST = 25;
/**
 * How much the inside of a square may vary, as a share of the contrast. Prints stay under 0.1 unless
 * their squares are tiny, and windows, tiles and foliage give 0.45 and more. Few corners come about
 * by chance more easily, so more is asked of them.
 */
const MAX_UNEVENNESS = 0.35;
const MAX_UNEVENNESS_OF_FEW = 0.25;
const FEW_CORNERS = 16;
/** Where in a square that is read, clear of blurred edges; and its least width there, in pixels. */
const INSIDE = [0.3, 0.5, 0.7];
const SQUARE_PIXELS = 14;

/**
 * How far a corner is from where the next three in a line put it, in squares. Perspective keeps
 * their cross-ratio, and a lens bends the line by a steady amount. Nothing if no line is that long.
 */
function irregularity(grid: CornerGrid, corner: GridCorner): number | undefined {
  let least: number | undefined;
  for (const [i, j] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
    const [a, b, c] = [1, 2, 3].map((k) => grid.at(corner.column + k * i, corner.row + k * j));
    if (!a || !b || !c) continue;
    const far = subtract2(b.pixel, c.pixel);
    const near = subtract2(a.pixel, b.pixel);
    const last = subtract2(corner.pixel, a.pixel);
    const p = length2(far);
    const q = length2(near);
    const r = length2(last);
    const along = r / q - (p + q) / (3 * p - q);
    const sideways = cross2(near, last) / (q * r) - cross2(far, near) / (p * q);
    least = Math.min(least ?? Infinity, length2([along, sideways]));
  }
  return least;
}

function dropLoose(grid: CornerGrid): void {
  for (const corner of grid.corners) {
    if (grid.squaresAt(corner.column, corner.row).length === 0) grid.delete(corner);
  }
}

/** By how many gray levels the inside of a square varies, as a median over the grid's squares. */
function unevenness(levels: readonly Image[], grid: CornerGrid): number {
  return median(grid.corners.flatMap((corner) => {
    const { column, row } = corner;
    const others = [
      grid.at(column + 1, row),
      grid.at(column, row + 1),
      grid.at(column + 1, row + 1),
    ];
    if (others.includes(undefined)) return [];
    const level = levelFor(levels, grid.withAxes(corner), SQUARE_PIXELS);
    const [a, b, c, d] = [corner, ...others].map((one) => changeLevel(one!.pixel, -level));
    const between = (from: Vec2, to: Vec2, share: number): Vec2 =>
      addScaled2(from, subtract2(to, from), share);
    const [darkest, brightest] = extent(
      INSIDE.flatMap((x) =>
        INSIDE.map((y) => sample(levels[level], ...between(between(a, b, x), between(c, d, x), y)))
      ),
    );
    return [brightest - darkest];
  }));
}

/** The corners of the grid that can be trusted; none if the grid is no chessboard. */
export function trustedCorners(levels: readonly Image[], grid: CornerGrid): GridCorner[] {
  dropLoose(grid);
  const grown = grid.corners;
  const misses = grown.map((corner) => irregularity(grid, corner));
  const known = misses.filter((miss) => miss !== undefined);
  const usualMiss = known.length > 0 ? median(known) : 0;
  const usualAsymmetry = median(grown.map((corner) => corner.asymmetry));
  const suspects = grown.filter((corner, k) => {
    const oddness = corner.asymmetry / (LEAST_ODDNESS + ASYMMETRY_GAIN * usualAsymmetry) +
      (misses[k] ?? 0) / (LEAST_ODDNESS + MISS_GAIN * usualMiss);
    // A corner with neighbours nearly all round is inside the pattern, however it looks.
    return oddness > MAX_ODDNESS && grid.squaresAt(corner.column, corner.row).length < 3;
  });
  for (const corner of suspects) grid.delete(corner);
  dropLoose(grid);
  const corners = grid.corners.map((corner) => grid.withAxes(corner));
  const width = median(corners.map(squareWidth));
  const contrast = median(corners.map((corner) => Math.abs(corner.contrast)));
  // Keyboards, fabric and sensor noise give lattices too: fine, and faint or uneven.
  const isFine = width < FINE_WIDTH;
  const isTexture = width < MIN_WIDTH || usualMiss > (isFine ? MAX_FINE_MISS : MAX_MISS) ||
    isFine && (contrast < MIN_FINE_CONTRAST || known.length === 0);
  if (isTexture || corners.length === 0) return [];
  const limit = corners.length < FEW_CORNERS ? MAX_UNEVENNESS_OF_FEW : MAX_UNEVENNESS;
  return unevenness(levels, grid) < limit * contrast ? corners : [];
}
