/** Decides which line on the board each of the LiDAR's marks belongs to. */
import { median, thin } from "../../estimation/statistics.ts";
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
  SIDES,
  toSide,
} from "../../targets/chessboard/layout.ts";
import { type BoardPair, patternAgreement } from "./pairing.ts";

/** The pattern's lines are used if the shades agree with the squares at least so well, from -1 to 1. */
const LEAST_PATTERN_AGREEMENT = 0.5;
/** In squares: how far a change of shade may be from its line, and how near to the line that crosses it. */
const PATTERN_GATE = { along: 0.25, across: 0.15 };

/** The least sine of the angle between a run of returns and a side that it is taken to cross. */
const LEAST_CROSSING = 0.15;

/** The LiDAR disputes a side if at least so many runs of returns end towards it, and less than this share of them on it. */
const DISPUTE = { marks: 3, share: 0.25 };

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
export function hit(
  { targetFromLidar: { rotation, translation }, targetScale }: ScanGeometry,
  ray: Vec3,
): Vec3 {
  const direction = apply(rotation, ray);
  const point = addScaled(translation, direction, -translation[2] / direction[2]);
  return [point[0] / targetScale, point[1] / targetScale, 0];
}

export function crossing(
  { ray, step, laser }: LaserMark,
  { place, normal, side }: Pick<CrossingObservation, "place" | "normal" | "side">,
  { targetFromLidar: { rotation, translation } }: ScanGeometry,
): CrossingObservation {
  const direction = apply(rotation, ray);
  const range = -translation[2] / direction[2];
  const slide = (normal[0] * direction[0] + normal[1] * direction[1]) / direction[2];
  const byDirection = scale([normal[0], normal[1], -slide], range);
  // The edge lies anywhere in the gap between two rays: a uniform error.
  const sigma = Math.abs(dot(byDirection, apply(rotation, step))) / Math.sqrt(12);
  return { face: 0, ray, laser, place, normal, side, sigma, metresPerRadian: norm(byDirection) };
}

type Gated = ScanGeometry & {
  /** How far a mark may be from its side, as a share of the board's short side. */
  readonly gate: number;
};

/** A boundary mark with the side through which its run of returns would leave the board. */
interface Exit {
  readonly mark: LaserMark;
  readonly place: Vec2;
  readonly side: number;
  /** How far it is outside that side. */
  readonly beyond: number;
  readonly fits: boolean;
}

function exitsOf(seen: CameraBoard, marks: readonly LaserMark[], geometry: Gated): Exit[] {
  const offsets = sideOffsets(seen);
  const limit = geometry.gate * Math.min(...outlineSize(seen));
  return marks.flatMap((mark) => {
    const point = hit(geometry, mark.ray);
    const outwards = normalize(subtract(hit(geometry, add(mark.ray, mark.step)), point));
    const crossed = offsets.map((offset, side) =>
      toSide(side, outwards)[1] > LEAST_CROSSING ? offset : Infinity
    );
    const { side, beyond } = nearestSide(crossed, point);
    if (!Number.isFinite(beyond) || seen.sides[side].source === "guess") return [];
    const [nx, ny] = sidePoint(side, 0, 1);
    return [{
      mark,
      side,
      place: [point[0] - beyond * nx, point[1] - beyond * ny],
      beyond,
      fits: Math.abs(beyond) <= limit,
    }];
  });
}

/**
 * What a scan says of the outline's width and of its height: 1 if the returns end on both of the
 * opposite sides, -1 if they end elsewhere, and 0 if too few end there to tell.
 */
export function voteOnOutline(
  seen: CameraBoard,
  marks: readonly LaserMark[],
  geometry: Gated,
): Vec2 {
  const exits = exitsOf(seen, marks, geometry);
  const votes = SIDES.map((side) => {
    const own = exits.filter((exit) => exit.side === side);
    if (own.length < DISPUTE.marks) return 0;
    return own.filter(({ fits }) => fits).length < DISPUTE.share * own.length ? -1 : 1;
  });
  const excess = (side: number): number =>
    median(exits.flatMap((exit) => exit.side === side && exit.fits ? [exit.beyond] : []));
  const [width, height] = [0, 1].map((axis) => {
    const vote = Math.min(votes[axis], votes[axis + 2]);
    // The fit can share one false side's error between the two, so their sum has to pass the gate too.
    const isTooFar = vote > 0 &&
      Math.abs(excess(axis) + excess(axis + 2)) > geometry.gate * Math.min(...outlineSize(seen));
    return isTooFar ? -1 : vote;
  });
  return [width, height];
}

/** Boundary marks on the board's known sides. `disputed` says which pairs of opposite sides to leave out. */
export function assignBoundary(
  seen: CameraBoard,
  marks: readonly LaserMark[],
  { disputed = [], ...geometry }: Gated & { readonly disputed?: readonly boolean[] },
): CrossingObservation[] {
  return exitsOf(seen, marks, geometry).filter(({ side, fits }) => fits && !disputed[side % 2]).map(
    ({ mark, place, side }) => {
      const [nx, ny] = sidePoint(side, 0, 1);
      return crossing(mark, { place, normal: [nx, ny], side }, geometry);
    },
  );
}

/** Changes of shade on the lines between squares; none unless the pattern shows in the intensity. */
export function assignPattern(
  pair: BoardPair,
  marks: readonly LaserMark[],
  geometry: ScanGeometry,
): CrossingObservation[] {
  const toBoard = compose(identity<"board", "target">(), geometry.targetFromLidar);
  // The edges within a marker lie too close together to say which one a change is on.
  if (pair.seen.pattern.print || patternAgreement(pair, toBoard) < LEAST_PATTERN_AGREEMENT) {
    return [];
  }
  const { pattern } = pair.seen;
  return marks.flatMap((mark) => {
    const point = hit(geometry, mark.ray);
    const squares = inSquares(pattern, point);
    const misses = [squares[0] - Math.round(squares[0]), squares[1] - Math.round(squares[1])];
    const axis = Math.abs(misses[0]) < Math.abs(misses[1]) ? 0 : 1;
    const isInside = squares.every((at, i) => at > -0.5 && at < pattern.size[i] - 0.5);
    // Near a corner a change could belong to either line.
    const isClear = Math.abs(misses[axis]) <= PATTERN_GATE.along &&
      Math.abs(misses[1 - axis]) >= PATTERN_GATE.across;
    if (!isInside || !isClear) return [];
    const onLine = addScaled(point, IDENTITY3[axis], -misses[axis] * pattern.squareSize);
    const towards = isDarkAt(pattern, addScaled(onLine, IDENTITY3[axis], pattern.squareSize / 2))
      ? 1
      : -1;
    return [
      crossing(mark, {
        place: [onLine[0], onLine[1]],
        normal: axis === 0 ? [towards, 0] : [0, towards],
      }, geometry),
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
