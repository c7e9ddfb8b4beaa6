/** A round hole's rim is one more outline for the rays to cross. Each crossing is held to the rim's tangent, and no circle is fitted. */
import { mean } from "../../estimation/statistics.ts";
import type { CrossingObservation, ScanGeometry } from "../../fitting/rig.ts";
import { invert, transformPoint } from "../../geometry/transform.ts";
import {
  add,
  addScaled,
  distance,
  dot,
  norm,
  normalize,
  scale,
  subtract,
  type Vec3,
} from "../../geometry/vector.ts";
import { pointsOf } from "../../lidar/cloud.ts";
import type { Lasers } from "../../lidar/lasers.ts";
import { azimuthStep, type Mark } from "../../lidar/panel_marks.ts";
import { panelRuns } from "../../lidar/panel_runs.ts";
import type { Hole } from "../../recording/recording.ts";
import { crossing, hit, type LaserMark, withLasers } from "./crossings.ts";
import type { LidarBoard } from "./lidar_board.ts";
import { holesOf } from "./open_holes.ts";
import type { BoardPair } from "./pairing.ts";

/** A gap in a ring of so many azimuth steps is no dropout. */
const HOLE_STEPS = 3.5;
/** How far a mark may be from a rim, as a share of the hole's radius: in the first round, and after it. */
const RIM_GATES = [0.6, 0.3];
/** The least cosine between a ring and a rim's normal. A ring that only grazes a hole says little of it. */
const LEAST_CROSSING = 0.3;
/** Without rings: into how many sectors a rim is cut, and how many of a sector's innermost returns may be strays. */
const SECTORS = 12;
const STRAYS = 3;

/** Both ends of each gap within a ring. Nothing if the board's returns have no rings. */
export function ringGaps(
  { points }: LidarBoard,
  lasers: Lasers | undefined,
): readonly LaserMark[] | undefined {
  const rays = pointsOf(points).map(normalize);
  const runs = points.ring && panelRuns(rays, points.ring)?.runs;
  if (!runs) return undefined;
  const width = azimuthStep(rays, runs);
  const marks = runs.flatMap((run) =>
    run.slice(1).flatMap((i, k) => {
      const ends = [rays[run[k]], rays[i]];
      if (distance(ends[0], ends[1]) < HOLE_STEPS * width) return [];
      return ends.map((end, which) => {
        const step = scale(normalize(subtract(ends[1 - which], end)), width);
        return { ray: normalize(addScaled(end, step, 0.5)), step };
      });
    })
  );
  return withLasers(marks, points, lasers);
}

/** Without rings: in each sector about a hole, the rim lies within the innermost returns by about their spacing. */
function sectorEnds(
  holes: readonly Hole[],
  { points }: LidarBoard,
  geometry: ScanGeometry,
): Mark[] {
  const spots = pointsOf(points).map((point) => hit(geometry, point));
  const lidarFromTarget = invert(geometry.targetFromLidar);
  return holes.flatMap(({ centre: [cx, cy], radius }) => {
    const near = spots.map(([x, y]) => ({
      reach: Math.hypot(x - cx, y - cy),
      angle: Math.atan2(y - cy, x - cx),
    }))
      .filter(({ reach }) => reach < (1 + RIM_GATES[0]) * radius).sort((a, b) => a.reach - b.reach);
    const sectors = Map.groupBy(near, ({ angle }) => Math.floor(SECTORS * angle / (2 * Math.PI)));
    return [...sectors.values()].filter(({ length }) => length > 2 * STRAYS).map((own) => {
      const spacing = (own[2 * STRAYS].reach - own[STRAYS].reach) / STRAYS;
      const angle = mean(own.slice(0, 2 * STRAYS).map((spot) => spot.angle));
      const rayAt = (spacings: number): Vec3 => {
        const reach = own[STRAYS].reach - spacings * spacing;
        return normalize(
          transformPoint(
            lidarFromTarget,
            scale(
              [cx + reach * Math.cos(angle), cy + reach * Math.sin(angle), 0],
              geometry.targetScale,
            ),
          ),
        );
      };
      // So many random spacings add up to the root of their number in σ. `step` is the width of a uniform error.
      return {
        ray: rayAt(STRAYS + 1),
        step: subtract(rayAt(Math.sqrt(12 * (STRAYS + 1))), rayAt(0)),
      };
    });
  });
}

/** The marks on the rims of a board's holes. `gaps` are those of its rings, if it has any. */
export function assignHoles(
  { seen, scanned }: BoardPair,
  gaps: readonly LaserMark[] | undefined,
  { round, ...geometry }: ScanGeometry & { readonly round: number },
): CrossingObservation[] {
  const holes = holesOf(seen);
  if (holes.length === 0) return [];
  const gate = RIM_GATES[Math.min(round, RIM_GATES.length - 1)];
  return (gaps ?? sectorEnds(holes, scanned, geometry)).flatMap((mark) => {
    const point = hit(geometry, mark.ray);
    const onwards = normalize(subtract(hit(geometry, add(mark.ray, mark.step)), point));
    return holes.flatMap(({ centre, radius }) => {
      const toCentre = subtract([...centre, 0], point);
      const [x, y] = normalize(toCentre);
      const crosses = Math.abs(norm(toCentre) - radius) < gate * radius &&
        dot(onwards, [x, y, 0]) > LEAST_CROSSING;
      // With no `side`, the rims share an offset and a noise of their own, apart from the outline's.
      return crosses
        ? [
          crossing(mark, {
            place: [centre[0] - radius * x, centre[1] - radius * y],
            normal: [x, y],
          }, geometry),
        ]
        : [];
    });
  });
}
