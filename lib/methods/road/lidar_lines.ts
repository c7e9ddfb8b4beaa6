/** Parallel lines on the road in a sweep: their direction, offsets and heights (section III-A). */
import { extent, indices, mean, minBy } from "../../estimation/statistics.ts";
import { radians, wrapAngle } from "../../geometry/angle.ts";
import { addMatrices, scatter, symmetricEigen } from "../../geometry/matrix3.ts";
import type { Plane } from "../../geometry/plane.ts";
import {
  addScaled,
  centroid,
  cross,
  dot,
  norm,
  normalize,
  perpendiculars,
  scale,
  type Vec3,
} from "../../geometry/vector.ts";
import { pointAt, type PointCloud } from "../../lidar/cloud.ts";
import type { GroundMark } from "./paint.ts";

/** In metres ahead: where a camera begins to see the road. */
const NEAR = 4;
/** In metres ahead: as far as the road is still straight. */
const FAR = 24;
/** In metres: three lanes to either side. */
const ASIDE = 10;
/** In metres: just beyond the far corners of that stretch. */
const MAX_RANGE = 27;
/** The Hough transform's step in offset, in metres: a line's width. */
const BIN = 0.12;
/** Its steps round the circle. One moves the far end of a line by under two bins. */
const ANGLES = 720;
/** The road's length is cut in so many parts, one bit of an integer each. */
const STRETCHES = 30;
/** Per road: few enough to try every triple. */
const MAX_LINES = 8;
/** How far a mark may lie from its line in each round, in metres, down to a line's width. */
const LINE_TOLERANCES = [0.16, 0.12, 0.1];
/** So many marks line up by chance. */
const CHANCE_CROSSINGS = 3;
/** A line has more. */
const MIN_CROSSINGS = CHANCE_CROSSINGS + 1;
/** In metres. A shorter line has no direction to speak of. */
const MIN_LENGTH = 1.5;
/** Ahead, behind, and one that crosses. */
const MAX_ROADS = 3;
/** Directions nearer than this are the same road. */
const ROAD_SEPARATION = radians(30);
/** In metres. Nearer lines are the halves of a double one. */
const LINE_SEPARATION = 0.4;

export interface LidarLine {
  readonly kind: "paint" | "curb";
  /** Where each ring crosses it. */
  readonly points: readonly Vec3[];
}

/** The road as it runs away from the LiDAR in one direction. */
export interface LidarRoad {
  readonly direction: Vec3;
  /** Perpendicular to it, and as near to the ground's normal as that allows. */
  readonly up: Vec3;
  /** From right to left. */
  readonly lines: readonly LidarLine[];
}

/** The middle of a mark. */
export interface Spot {
  readonly point: Vec3;
  readonly kind: LidarLine["kind"];
}

function bitCount(bits: number): number {
  let count = 0;
  for (; bits !== 0; bits &= bits - 1) count++;
  return count;
}

/** For each offset, in how many stretches along the road it has a mark. One ring fills only one. */
function coverage(flat: Float64Array, angle: number): Int32Array {
  const cells = new Int32Array(Math.ceil(2 * ASIDE / BIN) + 1);
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  for (let i = 0; i < flat.length; i += 2) {
    const along = cos * flat[i] + sin * flat[i + 1];
    const aside = cos * flat[i + 1] - sin * flat[i];
    if (along < NEAR || along > FAR || Math.abs(aside) >= ASIDE) continue;
    cells[((aside + ASIDE) / BIN) | 0] |= 1 <<
      (STRETCHES * Math.sqrt((along - NEAR) / (FAR - NEAR)));
  }
  for (let bin = 0; bin + 1 < cells.length; bin++) {
    cells[bin] = bitCount(cells[bin] | cells[bin + 1]);
  }
  return cells.subarray(0, -1);
}

/** Fits one direction to all lines, and gathers each line's marks afresh. */
function refineLines(
  spots: readonly Spot[],
  start: { direction: Vec3; normal: Vec3; offsets: number[] },
): LidarRoad {
  let { direction, offsets } = start;
  let lines: LidarLine[] = [];
  const leftOf = (): Vec3 => normalize(cross(start.normal, direction));
  for (const tolerance of LINE_TOLERANCES) {
    const left = leftOf();
    const ahead = spots.filter(({ point }) =>
      dot(point, direction) > NEAR && dot(point, direction) < FAR
    );
    lines = offsets.map((offset): LidarLine => {
      const near = ahead.filter(({ point }) => Math.abs(dot(point, left) - offset) < tolerance);
      const kind = near.filter((spot) => spot.kind === "paint").length >= near.length / 2
        ? "paint"
        : "curb";
      return { kind, points: near.filter((spot) => spot.kind === kind).map(({ point }) => point) };
    }).filter(({ points }) => {
      const [first, last] = extent(points.map((point) => dot(point, direction)));
      return points.length >= MIN_CROSSINGS && last - first > MIN_LENGTH;
    });
    if (lines.length === 0) break;
    const spread = lines.map(({ points }) => scatter(points, centroid(points))).reduce(addMatrices);
    const along = symmetricEigen(spread).vectors[2];
    direction = scale(along, Math.sign(dot(along, direction)));
    offsets = lines.map(({ points }) => mean(points.map((point) => dot(point, leftOf()))));
  }
  return { direction, up: cross(direction, leftOf()), lines };
}

/** The marks that are near enough to be part of a line. */
export function spotsOf(cloud: PointCloud, marks: readonly GroundMark[]): Spot[] {
  return marks.map(({ members, kind }) => ({
    kind,
    point: centroid(members.map((i) => pointAt(cloud, i))),
  }))
    .filter(({ point }) => norm(point) < MAX_RANGE);
}

/**
 * The likeliest directions with their lines, by a Hough transform. The LiDAR cannot tell where the
 * camera looks, so the road behind is offered as well as the road ahead.
 */
export function findLidarRoads(spots: readonly Spot[], { normal }: Plane<"lidar">): LidarRoad[] {
  const [u, v] = perpendiculars(normal);
  const flat = new Float64Array(spots.flatMap(({ point }) => [dot(point, u), dot(point, v)]));
  let votes = indices(ANGLES).map((k) => {
    const angle = 2 * Math.PI * k / ANGLES;
    const counts = coverage(flat, angle);
    let strength = 0;
    for (let bin = 0; bin < counts.length; bin++) {
      strength += Math.max(0, counts[bin] - CHANCE_CROSSINGS) ** 2;
    }
    return { angle, counts, strength };
  });
  const roads: LidarRoad[] = [];
  for (let rank = 0; rank < MAX_ROADS; rank++) {
    const best = minBy(votes, ({ strength }) => strength > 0 ? -strength : Infinity);
    if (!best) break;
    const { angle, counts } = best;
    const peaks: number[] = [];
    votes = votes.filter((vote) => Math.abs(wrapAngle(vote.angle - angle)) > ROAD_SEPARATION);
    for (const bin of indices(counts.length).sort((a, b) => counts[b] - counts[a])) {
      if (
        counts[bin] >= MIN_CROSSINGS &&
        peaks.every((peak) => Math.abs(peak - bin) * BIN > LINE_SEPARATION)
      ) {
        peaks.push(bin);
      }
    }
    const offsets = peaks.slice(0, MAX_LINES).map((bin) => (bin + 1) * BIN - ASIDE).sort((a, b) =>
      a - b
    );
    roads.push(
      refineLines(spots, {
        direction: addScaled(scale(u, Math.cos(angle)), v, Math.sin(angle)),
        normal,
        offsets,
      }),
    );
  }
  return roads.filter(({ lines }) => lines.length > 0);
}
