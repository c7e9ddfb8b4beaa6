/** Where the range jumps: the LiDAR's side of the edge alignment (equation 13). */
import { cross, norm, scale, type Vec3 } from "../../geometry/vector.ts";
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

/** One of the four directions in which a return may be the last of its surface. */
interface Way {
  readonly out: Int32Array;
  readonly back: Int32Array;
  readonly aside: readonly [Int32Array, Int32Array];
  /** The bit of `isOpen` that marks open space this way. */
  readonly open: number;
  /** Half the angle to the next ray of the ring, or 0 across rings. */
  readonly turn: number;
}

/** The returns at which the range jumps, one way. The jumps are written to `jumps`, which is 0 elsewhere. */
function findJumps(
  { range, heights, isOpen }: { range: Float32Array; heights: Float32Array; isOpen: Uint8Array },
  { out, back, open }: Way,
  jumps: Float32Array,
): number[] {
  const found: number[] = [];
  jumps.fill(0);
  for (let i = 0; i < range.length; i++) {
    const own = range[i];
    const jump = out[i] >= 0 ? range[out[i]] - own : isOpen[i] & open ? Infinity : 0;
    if (jump < MIN_JUMP.least + MIN_JUMP.perRange * own || own < MIN_RANGE) continue;
    if (isLow(heights[i], own) || back[i] < 0 || !isSameSurface(own, range[back[i]])) continue;
    jumps[i] = jump;
    found.push(i);
  }
  return found;
}

/** Whether the neighbour `j` of the return `i` shows the same edge. */
function continues(
  { out, back }: Way,
  { range, jumps }: { range: Float32Array; jumps: Float32Array },
  i: number,
  j: number,
): boolean {
  if (j < 0 || !isSameSurface(range[i], range[j])) return false;
  return jumps[j] > 0 || out[j] >= 0 && jumps[out[j]] > 0 || back[j] >= 0 && jumps[back[j]] > 0;
}

/** The shift that takes a return half way to another one's ray. */
function halfwayTo(point: Vec3, other: Vec3): Vec3 {
  const gain = norm(point) / norm(other);
  return [
    (gain * other[0] - point[0]) / 2,
    (gain * other[1] - point[1]) / 2,
    (gain * other[2] - point[2]) / 2,
  ];
}

/** The returns that are nearer than a neighbour, each moved out to where the edge most likely is. The sweep is centred on `origin`. */
export function findDepthEdges(
  sweep: Sweep,
  heights: Float32Array,
  origin: Vec3 = [0, 0, 0],
): EdgePoint[] {
  const { cloud, range, step, axis } = sweep;
  const { next, previous, above, below, isOpen } = findNeighbours(sweep);
  const edges: EdgePoint[] = [];
  const ways: Way[] = [
    { out: next, back: previous, aside: [above, below], open: 1, turn: step / 2 },
    { out: previous, back: next, aside: [above, below], open: 2, turn: -step / 2 },
    { out: above, back: below, aside: [next, previous], open: 0, turn: 0 },
    { out: below, back: above, aside: [next, previous], open: 0, turn: 0 },
  ];
  const returns = { range, heights, isOpen, jumps: new Float32Array(cloud.count) };
  const edgeAt = (i: number, way: Way): EdgePoint => {
    const { out, aside, turn } = way;
    const nearer = pointAt(cloud, i);
    const shift = turn === 0 || sweep.source === "strips"
      ? halfwayTo(nearer, pointAt(cloud, out[i]))
      : scale(cross(axis, nearer), turn);
    return {
      point: [
        nearer[0] + shift[0] + origin[0],
        nearer[1] + shift[1] + origin[1],
        nearer[2] + shift[2] + origin[2],
      ],
      kind: turn === 0 ? "level" : "upright",
      jump: returns.jumps[i],
      gap: 2 * norm(shift) / range[i],
      isOutline: continues(way, returns, i, aside[0][i]) && continues(way, returns, i, aside[1][i]),
    };
  };
  for (const way of ways) {
    for (const i of findJumps(returns, way, returns.jumps)) edges.push(edgeAt(i, way));
  }
  return edges;
}
