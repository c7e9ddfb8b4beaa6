/** Decides which line on the board each of the LiDAR's marks belongs to. */
import { thin } from "../../estimation/statistics.ts";
import type { CrossingObservation, RangeObservation, ScanGeometry } from "../../fitting/rig.ts";
import { apply, IDENTITY3 } from "../../geometry/matrix3.ts";
import { fitPlane, intersectRay } from "../../geometry/plane.ts";
import { compose, identity } from "../../geometry/transform.ts";
import {
  add,
  addScaled,
  dot,
  norm,
  normalize,
  scale,
  subtract,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { type PointCloud, pointsOf } from "../../lidar/cloud.ts";
import { type Lasers, nearestCones } from "../../lidar/lasers.ts";
import type { Mark } from "../../lidar/panel_marks.ts";
import {
  type CameraBoard,
  outlineSize,
  sideOffsets,
} from "../../targets/chessboard/camera_board.ts";
import {
  inSquares,
  isDarkAt,
  nearestSide,
  sidePoint,
  toSide,
} from "../../targets/chessboard/layout.ts";
import { type BoardPair, patternAgreement } from "./pairing.ts";

/** The pattern's lines are used if the shades agree with the squares at least so well, from -1 to 1. */
const LEAST_PATTERN_AGREEMENT = 0.5;
/** In squares: how far a change of shade may be from its line, and how near to the line that crosses it. */
const PATTERN_GATE = { along: 0.25, across: 0.15 };

/** The least sine of the angle between a run of returns and a side that it is taken to cross. */
const LEAST_CROSSING = 0.15;

/** A mark with the laser that made it. */
export interface LaserMark extends Mark {
  readonly laser?: number;
}

/** Gives each mark of a board the laser on whose cone it lies. */
export function withLasers(
  marks: readonly Mark[],
  cloud: PointCloud,
  lasers: Lasers | undefined,
): readonly LaserMark[] {
  if (!lasers) return marks;
  const plane = fitPlane<"lidar">(thin(pointsOf(cloud), 100));
  const labels = nearestCones(marks.map(({ ray }) => intersectRay(plane, ray)), lasers);
  return marks.map((mark, k) => ({ ...mark, laser: labels[k] }));
}

/** Where a ray meets the board, in its declared size. */
function hit(
  { targetFromLidar: { rotation, translation }, targetScale }: ScanGeometry,
  ray: Vec3,
): Vec3 {
  const direction = apply(rotation, ray);
  const [x, y] = addScaled(translation, direction, -translation[2] / direction[2]);
  return [x / targetScale, y / targetScale, 0];
}

function crossing(
  { ray, step, laser }: LaserMark,
  { place, normal, side }: Pick<CrossingObservation, "place" | "normal" | "side">,
  { targetFromLidar: { rotation, translation } }: ScanGeometry,
): CrossingObservation {
  const direction = apply(rotation, ray);
  const range = -translation[2] / direction[2];
  const slide = (normal[0] * direction[0] + normal[1] * direction[1]) / direction[2];
  const byDirection = scale([...normal, -slide], range);
  // The edge lies anywhere in the gap between two rays: a uniform error.
  const sigma = Math.abs(dot(byDirection, apply(rotation, step))) / Math.sqrt(12);
  return { face: 0, ray, laser, place, normal, side, sigma, metresPerRadian: norm(byDirection) };
}

/** Boundary marks on the board's known sides, if within `gate` of its short side's length. */
export function assignBoundary(
  seen: CameraBoard,
  marks: readonly LaserMark[],
  { gate, ...geometry }: ScanGeometry & { gate: number },
): CrossingObservation[] {
  const offsets = sideOffsets(seen);
  const limit = gate * Math.min(...outlineSize(seen));
  return marks.flatMap((mark) => {
    const point = hit(geometry, mark.ray);
    const outwards = normalize(subtract(hit(geometry, add(mark.ray, mark.step)), point));
    // A run of returns can only leave the board through a side that it crosses.
    const crossed = offsets.map((offset, side) =>
      toSide(side, outwards)[1] > LEAST_CROSSING ? offset : Infinity
    );
    const { side, beyond } = nearestSide(crossed, point);
    if (!(Math.abs(beyond) <= limit) || seen.sides[side].source === "guess") return [];
    const [nx, ny] = sidePoint(side, 0, 1);
    const place: Vec2 = [point[0] - beyond * nx, point[1] - beyond * ny];
    return [crossing(mark, { place, normal: [nx, ny], side }, geometry)];
  });
}

/** Changes of shade on the lines between squares; none unless the pattern shows in the intensity. */
export function assignPattern(
  pair: BoardPair,
  marks: readonly LaserMark[],
  geometry: ScanGeometry,
): CrossingObservation[] {
  const toBoard = compose(identity<"board", "target">(), geometry.targetFromLidar);
  if (patternAgreement(pair, toBoard) < LEAST_PATTERN_AGREEMENT) return [];
  const { pattern } = pair.seen;
  return marks.flatMap((mark) => {
    const point = hit(geometry, mark.ray);
    const squares = inSquares(pattern, point);
    const misses = squares.map((at) => at - Math.round(at));
    const axis = Math.abs(misses[0]) < Math.abs(misses[1]) ? 0 : 1;
    const isInside = squares.every((at, i) => at > -0.5 && at < pattern.size[i] - 0.5);
    // Near a corner a change could belong to either line.
    const isClear = Math.abs(misses[axis]) <= PATTERN_GATE.along &&
      Math.abs(misses[1 - axis]) >= PATTERN_GATE.across;
    if (!isInside || !isClear) return [];
    const [x, y] = addScaled(point, IDENTITY3[axis], -misses[axis] * pattern.squareSize);
    const towards = isDarkAt(pattern, addScaled([x, y, 0], IDENTITY3[axis], pattern.squareSize / 2))
      ? 1
      : -1;
    return [
      crossing(mark, { place: [x, y], normal: axis === 0 ? [towards, 0] : [0, towards] }, geometry),
    ];
  });
}

/** The patches that lie on the board, and not on its stand or on a hand beside it. */
export function onBoard(
  seen: CameraBoard,
  ranges: readonly RangeObservation[],
  geometry: ScanGeometry,
): RangeObservation[] {
  const offsets = seen.sides.map(({ offset, source }) => source === "guess" ? Infinity : offset);
  return ranges.filter(({ point }) => nearestSide(offsets, hit(geometry, point)).beyond < 0);
}
