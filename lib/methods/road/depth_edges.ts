/** Where the range jumps: the LiDAR's side of the edge alignment (equation 13). */
import {
  addScaled,
  cross,
  norm,
  normalize,
  scale,
  subtract,
  type Vec3,
} from "../../geometry/vector.ts";
import { pointAt } from "../../lidar/cloud.ts";
import { findNeighbours, isSameSurface } from "../../lidar/neighbours.ts";
import type { Sweep } from "../../lidar/sweep.ts";
import { isLow } from "./paint.ts";

/** In metres, and per metre of range: more than a slanted surface gives from ray to ray. */
const MIN_JUMP = { least: 0.3, perRange: 0.02 };
/** In metres. Nearer returns are mostly from the vehicle itself. */
const MIN_RANGE = 1.5;

/** Something in the cloud that should fall on an edge, or on paint, in the image. */
export interface EdgePoint {
  readonly point: Vec3;
  /** `upright` edges are crossed along a row, and `level` ones from row to row. */
  readonly kind: "upright" | "level" | "paint";
  /** How much farther the neighbouring return is; infinite if there is none. 0 for paint. */
  readonly jump: number;
  /** Whether neighbouring rays show the same edge, as they do at an outline and not in foliage. */
  readonly isOutline: boolean;
  /** The angle between the two rays that the edge lies between. */
  readonly gap?: number;
}

/** The returns that are nearer than a neighbour, each moved out to where the edge most likely is. */
export function findDepthEdges(sweep: Sweep, heights: Float32Array): EdgePoint[] {
  const { cloud, range, step, axis } = sweep;
  const { count } = cloud;
  const { next, previous, above, below, isOpen } = findNeighbours(sweep);
  const edges: EdgePoint[] = [];
  const isBeside = (i: number, j: number): boolean => j >= 0 && isSameSurface(range[i], range[j]);
  const ways = [
    { out: next, back: previous, aside: [above, below], open: 1, turn: step / 2 },
    { out: previous, back: next, aside: [above, below], open: 2, turn: -step / 2 },
    { out: above, back: below, aside: [next, previous], open: 0, turn: 0 },
    { out: below, back: above, aside: [next, previous], open: 0, turn: 0 },
  ];
  for (const { out, back, aside, open, turn } of ways) {
    const jumps = new Float32Array(count);
    const found: number[] = [];
    for (let i = 0; i < count; i++) {
      const jump = out[i] >= 0 ? range[out[i]] - range[i] : isOpen[i] & open ? Infinity : 0;
      if (jump < MIN_JUMP.least + MIN_JUMP.perRange * range[i] || range[i] < MIN_RANGE) continue;
      if (isLow(heights[i], range[i]) || !isBeside(i, back[i])) continue;
      jumps[i] = jump;
      found.push(i);
    }
    for (const i of found) {
      const continues = (j: number): boolean =>
        isBeside(i, j) && (jumps[j] > 0 || jumps[out[j]] > 0 || jumps[back[j]] > 0);
      const nearer = pointAt(cloud, i);
      const shift = turn === 0 || sweep.source === "strips"
        ? scale(subtract(normalize(pointAt(cloud, out[i])), normalize(nearer)), norm(nearer) / 2)
        : scale(cross(axis, nearer), turn);
      edges.push({
        point: addScaled(nearer, shift, 1),
        kind: turn === 0 ? "level" : "upright",
        jump: jumps[i],
        gap: 2 * norm(shift) / range[i],
        isOutline: continues(aside[0][i]) && continues(aside[1][i]),
      });
    }
  }
  return edges;
}
