/** The LiDAR's side of the trihedron method: three straight runs that meet, among clutter. */
import { StageError } from "../../errors.ts";
import { indices, minBy } from "../../estimation/statistics.ts";
import { signedDistance } from "../../geometry/plane.ts";
import { distance, dot, norm, type Vec3 } from "../../geometry/vector.ts";
import { type Scan, startAtGap } from "../../lidar/scan.ts";
import { fitScanLine, meet, type ScanLine, scanNoise, splitScan } from "../../lidar/scan_lines.ts";

/** Three lines that could be two walls and the floor, in any order. */
export type LineTriple = readonly ScanLine[];

/** How far from the corner its faces are trusted to be flat. */
const REACH = 1.2;

/** Whether one run ends where the next begins, give or take a few beams. */
function isJoined(a: ScanLine, b: ScanLine): boolean {
  const corner = meet(a, b);
  const spacing = distance(...a.ends) / a.beams.length + distance(...b.ends) / b.beams.length;
  const isBent = Math.abs(dot(a.plane.normal, b.plane.normal)) < 0.99;
  return isBent &&
    distance(a.ends[1], corner) + distance(b.ends[0], corner) <
      0.12 + 5 * spacing + 8 * a.rangeNoise;
}

/**
 * Gives each beam to the line that it meets, by the angle of the corners between them. Going by
 * the nearest line would let noise decide. A fourth run continues the first or the last.
 */
function settle(
  scan: Scan,
  runs: readonly ScanLine[],
  { noise, closes }: { noise: number; closes: boolean },
): LineTriple | undefined {
  const groups = closes ? [0, 1, 2, 0] : [0, 1, 2];
  const beams = runs.flatMap((run) => run.beams);
  const points = runs.flatMap((run) => run.points);
  let lines = runs.slice(0, 3);
  for (let round = 0; round < 3; round++) {
    const corners = groups.slice(1).map((group, k) => meet(lines[groups[k]], lines[group]));
    const members: number[][] = [[], [], []];
    points.forEach((point, k) => {
      const place = corners.filter((corner) => corner[0] * point[1] > corner[1] * point[0]).length;
      const { plane } = lines[groups[place]];
      const fits = Math.abs(signedDistance(plane, point)) * norm(point) / plane.offset < 5 * noise;
      if ((fits || round === 0) && corners.some((corner) => distance(corner, point) < REACH)) {
        members[groups[place]].push(beams[k]);
      }
    });
    if (members.some(({ length }) => length < 4)) return undefined;
    lines = members.map((own) => fitScanLine(scan, own, noise));
  }
  return lines.every(({ summary }) => summary[0].sigma > 0) ? lines : undefined;
}

/** Every three runs in a row that meet, and all the scan's runs. `range` is the camera's distance from the corner. */
export function findLineTriples(
  whole: Scan,
  { range, maxBaseline = 2 }: { range: number; maxBaseline?: number },
): { triples: LineTriple[]; runs: ScanLine[] } {
  const scan = startAtGap(whole);
  const noise = scanNoise(scan);
  const runs = splitScan(scan, noise).filter(({ beams }) => beams.length >= 5);
  const joins = runs.slice(1).map((run, k) =>
    isJoined(runs[k], run) && Math.abs(norm(meet(runs[k], run)) - range) < maxBaseline + REACH
  );
  const continues = (k: number): boolean =>
    joins[k] && joins[k + 1] && joins[k + 2] &&
    fitScanLine(scan, [...runs[k].beams.slice(-60), ...runs[k + 3].beams.slice(0, 60)], noise)
        .rangeNoise < 1.5 * noise + 0.003;
  const triples = indices(joins.length).flatMap((k) => {
    if (!joins[k] || !joins[k + 1] || continues(k - 1)) return [];
    const closes = continues(k);
    const triple = settle(scan, runs.slice(k, k + (closes ? 4 : 3)), { noise, closes });
    return triple ? [triple] : [];
  });
  if (triples.length > 0) return { triples, runs };
  const bend = minBy(
    indices(joins.length),
    (k) => joins[k] ? Math.abs(norm(meet(runs[k], runs[k + 1])) - range) : Infinity,
  );
  // Two walls cut a slanted plane at about a right angle. The floor and one wall cut it at a flatter one.
  const missesFloor = bend !== undefined &&
    Math.abs(dot(runs[bend].plane.normal, runs[bend + 1].plane.normal)) < 0.3;
  throw new StageError("corner in scan", missesFloor ? MISSES.floor : MISSES.wall);
}

const MISSES = {
  floor:
    "the scan crosses both walls but misses the floor; tilt the LiDAR down until it meets the floor beside the corner",
  wall:
    "the scan misses a wall: no three straight runs meet near the camera's distance; aim it across both walls and the floor",
};

/** The return whose beam is nearest to where two lines cross: a control point as a person would pick it. */
export function rawCorner(a: ScanLine, b: ScanLine): Vec3 {
  const [x, y] = meet(a, b);
  return minBy(
    [...a.points, ...b.points],
    (point) => -(x * point[0] + y * point[1]) / norm(point),
  )!;
}
