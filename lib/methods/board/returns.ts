/** A board's returns as the joint fit takes them: a few patches, each of one laser and one shade. */
import { extent, indices, mean, median, otsu, rms, thin } from "../../estimation/statistics.ts";
import type { RangeObservation } from "../../fitting/rig.ts";
import { signedDistance } from "../../geometry/plane.ts";
import { invert, transformPoint } from "../../geometry/transform.ts";
import { centroid, normalize } from "../../geometry/vector.ts";
import { pointAt, type PointCloud, pointsOf } from "../../lidar/cloud.ts";
import { darknessOf, type ShadeLevels } from "../../lidar/lidar_errors.ts";
import { ringEndReturns, twoShades } from "../../lidar/panel_marks.ts";
import { scanLines } from "../../lidar/rings.ts";
import type { LidarBoard } from "./lidar_board.ts";

/** Returns this near to their ring's end may straddle the board's edge, and blend it with what lies behind. */
const STRADDLING_ANGLE = 0.005;
/** Without rings, the board is cut into so many patches each way. */
const PATCHES = 4;
/** A ring is cut in two if each half gets so many returns. */
const LEAST_HALF = 4;
/** Returns farther from their patch's median than this many σ are of something else, such as a hand. */
const STRAY = 4;
const LEAST_RANGE_NOISE = 1e-4;
/** So many returns say as much as all of a board's, once the errors that they share are counted. */
const MAX_RETURNS = 4000;

/** The intensities of the dark and of the bright squares, if most boards show two shades. */
export function shadeLevels(clouds: readonly PointCloud[]): ShadeLevels | undefined {
  const levels = clouds.flatMap(({ intensity }) => twoShades(intensity) ? [otsu(intensity!)] : []);
  if (2 * levels.length < clouds.length) return undefined;
  return {
    dark: median(levels.map(({ low }) => low)),
    bright: median(levels.map(({ high }) => high)),
  };
}

/** The returns that share their errors: the halves of each ring, or else the cells of a grid. */
export function neighbourhoods(
  { points: cloud, lidarFromPanel }: LidarBoard,
  lasers?: Int32Array | Uint16Array,
): number[][] {
  const points = pointsOf(cloud);
  if (lasers) {
    const rays = points.map(normalize);
    const lines = scanLines(rays, Uint16Array.from(lasers));
    const straddling = ringEndReturns(rays, lines, STRADDLING_ANGLE);
    return lines.map((line) => line.filter((i) => !straddling.has(i))).flatMap((line) =>
      line.length < 2 * LEAST_HALF
        ? [line]
        : [line.slice(0, line.length >> 1), line.slice(line.length >> 1)]
    );
  }
  const panelFromLidar = invert(lidarFromPanel);
  const places = points.map((point) => transformPoint(panelFromLidar, point));
  const spans = [0, 1].map((axis) => extent(places.map((place) => place[axis])));
  const cellOf = (i: number): number => {
    const [column, row] = spans.map(([low, high], axis) =>
      Math.min(PATCHES - 1, Math.floor(PATCHES * (places[i][axis] - low) / (high - low)))
    );
    return row * PATCHES + column;
  };
  return [...Map.groupBy(indices(points.length), cellOf).values()];
}

/** Each patch's mean return. `lasers` labels the board's points. */
export function boardRanges(
  board: LidarBoard,
  { lasers, shades }: { lasers?: Int32Array; shades?: ShadeLevels },
): RangeObservation[] {
  const { points: cloud, surface: { plane } } = board;
  const darkness = (i: number): number =>
    shades && cloud.intensity ? darknessOf(cloud.intensity[i], shades) : 0;
  const share = Math.min(1, MAX_RETURNS / cloud.count);
  const patches = neighbourhoods(board, lasers)
    .flatMap((
      members,
    ) => [
      ...Map.groupBy(thin(members, Math.ceil(share * members.length)), (i) => darkness(i) > 0.5)
        .values(),
    ])
    .map((members) => {
      const heights = members.map((i) => signedDistance(plane, pointAt(cloud, i)));
      const middle = median(heights);
      return { members, misses: heights.map((height) => height - middle) };
    });
  const scatters = patches.flatMap(({ misses }) =>
    misses.length > 2
      ? misses.map((miss) => miss * Math.sqrt(misses.length / (misses.length - 1)))
      : []
  );
  const noise = Math.max(
    LEAST_RANGE_NOISE,
    scatters.length > 0 ? rms(scatters) : board.surface.rangeNoise,
  );
  return patches.flatMap(({ members, misses }) => {
    const kept = members.filter((_, k) => Math.abs(misses[k]) < STRAY * noise);
    if (kept.length === 0) return [];
    return [{
      face: 0,
      point: centroid(kept.map((i) => pointAt(cloud, i))),
      sigma: noise / Math.sqrt(kept.length),
      laser: lasers?.[kept[0]],
      darkness: mean(kept.map(darkness)),
    }];
  });
}
