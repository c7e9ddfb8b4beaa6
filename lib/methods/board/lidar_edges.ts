/** The paper's way from a board's returns to its edges (section IV and Fig. 2). */
import { ransac } from "../../estimation/ransac.ts";
import { indices, minBy } from "../../estimation/statistics.ts";
import { distanceToLine, fitLine, type Line, projectOnLine } from "../../geometry/line.ts";
import { type Plane, projectOnPlane } from "../../geometry/plane.ts";
import type { Vec3 } from "../../geometry/vector.ts";

/** RANSAC rounds for an edge. It has few points, so these try most of their pairs. */
const EDGE_ROUNDS = 40;

/** Boundary points that lie along one straight edge. */
export interface LidarEdge {
  readonly points: readonly Vec3[];
  readonly line: Line<"lidar">;
}

/** The first and the last return of each ring, projected on the plane and then on the ring's line. */
export function denoisedEnds(
  rings: readonly (readonly Vec3[])[],
  plane: Plane<"lidar">,
): [Vec3[], Vec3[]] {
  const ends = rings.filter((ring) => ring.length >= 2).map((ring) => {
    const flat = ring.map((point) => projectOnPlane(plane, point));
    const line = fitLine(flat);
    return [projectOnLine(line, flat[0]), projectOnLine(line, flat.at(-1)!)];
  });
  return [ends.map(([first]) => first), ends.map(([, last]) => last)];
}

/**
 * Splits the left or the right boundary where it turns most. The turn is judged over the whole
 * chain, as the point farthest from its chord; between consecutive points, noise would decide.
 */
export function splitAtCorner(chain: readonly Vec3[], threshold: number): Vec3[][] {
  if (chain.length < 3) return [[...chain]];
  const chord = fitLine([chain[0], chain.at(-1)!]);
  const corner = minBy(indices(chain.length), (i) => -distanceToLine(chord, chain[i]))!;
  if (distanceToLine(chord, chain[corner]) < threshold) return [[...chain]];
  // The point at the turn lies on one of the two edges: the one that it bends least.
  const bend = (part: readonly Vec3[]): number => {
    if (part.length < 2) return threshold ** 2;
    const line = fitLine(part);
    return part.reduce((total, point) => total + distanceToLine(line, point) ** 2, 0);
  };
  const splits = [corner, corner + 1].map((at) => [chain.slice(0, at), chain.slice(at)]);
  return minBy(splits, ([a, b]) => bend(a) + bend(b))!;
}

/** The straight part of some boundary points, by RANSAC; nothing if there are fewer than two. */
export function fitEdge(boundary: readonly Vec3[], threshold: number): LidarEdge | undefined {
  const found = ransac<Line<"lidar">>({
    count: boundary.length,
    sampleSize: 2,
    solve: (sample) => [fitLine(sample.map((i) => boundary[i]))],
    residual: (line, i) => distanceToLine(line, boundary[i]),
  }, { threshold, maxIterations: EDGE_ROUNDS });
  const points = found?.inliers.map((i) => boundary[i]) ?? [];
  return points.length >= 2 ? { points, line: fitLine(points) } : undefined;
}
