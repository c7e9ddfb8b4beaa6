/** Tells a grown grid's real corners from chance matches at its border, and boards from textures. */
import { median } from "../estimation/statistics.ts";
import { cross2, length2, subtract2 } from "../geometry/vector.ts";
import { squareWidth } from "./corner.ts";
import type { CornerGrid, GridCorner } from "./corner_grid.ts";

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

/** The corners of the grid that can be trusted; none if the grid is no chessboard. */
export function trustedCorners(grid: CornerGrid): GridCorner[] {
  dropLoose(grid);
  const grown = grid.corners;
  const misses = grown.map((corner) => irregularity(grid, corner));
  const known = misses.filter((miss) => miss !== undefined);
  const usualMiss = known.length > 0 ? median(known) : 0;
  const usualAsymmetry = median(grown.map((corner) => corner.asymmetry));
  const suspects = grown.filter((corner, k) => {
    const oddness = corner.asymmetry / (0.03 + 2 * usualAsymmetry) +
      (misses[k] ?? 0) / (0.03 + 3 * usualMiss);
    // A corner with neighbours nearly all round is inside the pattern, however it looks.
    return oddness > 2 && grid.squaresAt(corner.column, corner.row).length < 3;
  });
  for (const corner of suspects) grid.delete(corner);
  dropLoose(grid);
  const corners = grid.corners.map((corner) => grid.withAxes(corner));
  const width = median(corners.map(squareWidth));
  const contrast = median(corners.map((corner) => Math.abs(corner.contrast)));
  // Keyboards, fabric and sensor noise give lattices too: fine, and faint or uneven.
  const isFine = width < 8;
  const isTexture = width < 4 || usualMiss > (isFine ? 0.08 : 0.15) ||
    isFine && (contrast < 25 || known.length === 0);
  return isTexture ? [] : corners;
}
