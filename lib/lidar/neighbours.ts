/** Each return's neighbours to the sides, above and below: along rings, or without any. */
import { extent } from "../estimation/statistics.ts";
import { radians } from "../geometry/angle.ts";
import { elevationsOf, type Sweep } from "./sweep.ts";

/** Point indices, or -1 for none. */
export interface Neighbours {
  readonly next: Int32Array;
  readonly previous: Int32Array;
  readonly above: Int32Array;
  readonly below: Int32Array;
  /** Bit 1 if open space, such as sky, follows the return on its ring; bit 2 if it comes before. */
  readonly isOpen: Uint8Array;
}

/** In azimuth steps: up to the first a gap is a dropout, and from the second it is open space. */
const GAP_STEPS = { dropout: 3.5, open: 6 };
/** In azimuth steps: the farthest that a return's neighbour in the next row may be. */
const NEIGHBOUR_STEPS = 1.1;
/** Neighbours on one surface differ by less, in metres and per metre of range. */
const SAME_SURFACE = { least: 0.08, perRange: 0.012 };
/** The cells in which the field of view is measured: wider than the gap between most rings. */
const COVER_CELL = radians(1);
/** Returns nearer together than a beam is wide tell nothing more. */
const MIN_SPACING = radians(0.1);
/** In mean spacings: how far a neighbour may be, and how far one on the same surface is preferred. */
const REACH = { any: 2.2, sameSurface: 1.5 };
/** A neighbour lies within this slope of its direction: about 30°. */
const CONE_SLOPE = 0.6;

export function isSameSurface(range: number, other: number): boolean {
  return Math.abs(other - range) < SAME_SURFACE.least + SAME_SURFACE.perRange * range;
}

/** Square cells over azimuth and elevation, with an empty border, and the cell of each return. */
export function angularGrid(
  azimuth: Float32Array,
  elevation: Float32Array,
  size: number,
): { cells: Int32Array; width: number; height: number } {
  const [left, right] = extent(azimuth);
  const [low, high] = extent(elevation);
  const width = Math.floor((right - left) / size) + 3;
  const cells = new Int32Array(azimuth.length);
  for (let i = 0; i < cells.length; i++) {
    cells[i] = (1 + ((elevation[i] - low) / size | 0)) * width + 1 +
      ((azimuth[i] - left) / size | 0);
  }
  return { cells, width, height: Math.floor((high - low) / size) + 3 };
}

/** For each return, the one at its azimuth in the next row (`+1`) or the previous (`-1`); else -1. */
function acrossRows({ cloud, azimuth, rows, step }: Sweep, way: 1 | -1): Int32Array {
  const neighbours = new Int32Array(cloud.count).fill(-1);
  rows.forEach((row, r) => {
    const other = rows[r + way];
    if (!other) return;
    let k = 0;
    for (let n = 0; n < row.length; n++) {
      const at = azimuth[row[n]];
      while (k + 1 < other.length && azimuth[other[k + 1]] - at <= at - azimuth[other[k]]) k++;
      if (Math.abs(azimuth[other[k]] - at) < NEIGHBOUR_STEPS * step) neighbours[row[n]] = other[k];
    }
  });
  return neighbours;
}

function alongRings(sweep: Sweep): Neighbours {
  const { cloud: { count }, azimuth, rows, step } = sweep;
  const next = new Int32Array(count).fill(-1);
  const previous = new Int32Array(count).fill(-1);
  const isOpen = new Uint8Array(count);
  for (const row of rows) {
    for (let k = 1; k < row.length; k++) {
      const a = row[k - 1];
      const b = row[k];
      const gap = azimuth[b] - azimuth[a];
      if (gap < GAP_STEPS.dropout * step) {
        next[a] = b;
        previous[b] = a;
      } else if (gap > GAP_STEPS.open * step) {
        isOpen[a] |= 1;
        isOpen[b] |= 2;
      }
    }
  }
  return { next, previous, isOpen, above: acrossRows(sweep, 1), below: acrossRows(sweep, -1) };
}

/**
 * The nearest return in each direction. One on the same surface comes first, since beams that do
 * not start from one point put returns from behind an object between those on it.
 */
function byDirection(sweep: Sweep): Neighbours {
  const { cloud: { count }, azimuth, range } = sweep;
  const elevation = elevationsOf(sweep);
  const covered = new Set(angularGrid(azimuth, elevation, COVER_CELL).cells).size;
  const spacing = Math.max(MIN_SPACING, COVER_CELL * Math.sqrt(covered / count));
  const reach = REACH.any * spacing;
  const preferred = (REACH.sameSurface * spacing) ** 2;
  const { cells, width, height } = angularGrid(azimuth, elevation, reach);
  const starts = new Int32Array(width * height + 1);
  for (const cell of cells) starts[cell]++;
  for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  const byCell = new Int32Array(count);
  for (let i = 0; i < count; i++) byCell[--starts[cells[i]]] = i;
  const [across, up, away] = [azimuth, elevation, range].map((values) =>
    Float32Array.from(byCell, (i) => values[i])
  );

  const found = [0, 1, 2, 3].map(() => new Int32Array(count).fill(-1));
  const least = new Float64Array(4);
  for (let k = 0; k < count; k++) {
    const i = byCell[k];
    least[0] =
      least[1] =
      least[2] =
      least[3] =
        reach * reach;
    for (let middle = cells[i] - width; middle <= cells[i] + width; middle += width) {
      for (let m = starts[middle - 1], end = starts[middle + 2]; m < end; m++) {
        const x = across[m] - across[k];
        const y = up[m] - up[k];
        const isAside = Math.abs(y) < CONE_SLOPE * Math.abs(x);
        if (!isAside && Math.abs(x) >= CONE_SLOPE * Math.abs(y)) continue;
        const way = isAside ? +(x < 0) : 2 + +(y < 0);
        let cost = x * x + y * y;
        if (cost < preferred && isSameSurface(away[k], away[m])) cost -= preferred;
        if (cost >= least[way]) continue;
        least[way] = cost;
        found[way][i] = byCell[m];
      }
    }
  }
  const [next, previous, above, below] = found;
  return { next, previous, above, below, isOpen: new Uint8Array(count) };
}

export function findNeighbours(sweep: Sweep): Neighbours {
  return sweep.source === "strips" ? byDirection(sweep) : alongRings(sweep);
}
