/** A camera's side of the trihedron method: the corner's pose from the chessboards on its two walls. */
import { StageError } from "../../errors.ts";
import { mean, minBy } from "../../estimation/statistics.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { apply, inverse, transpose } from "../../geometry/matrix3.ts";
import { signedDistance, xyPlane } from "../../geometry/plane.ts";
import { alignDirections } from "../../geometry/rotation.ts";
import { invert, type Transform, transformPoint } from "../../geometry/transform.ts";
import {
  angleBetween,
  cross,
  dot,
  normalize,
  scale,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { type Chessboard, findChessboards } from "../../vision/chessboard.ts";
import type { Image } from "../../vision/image.ts";
import { cornersInCamera, type PosedBoard } from "../chessboard/sighting.ts";

/** How far from perpendicular the walls may be. More means a wrong target or wrong intrinsics. */
const MAX_SQUARENESS_ERROR = radians(10);
/** Corners within this height, in squares, are in one row. It is under half the rows' spacing. */
const SAME_ROW_SQUARES = 0.4;

/**
 * The corner's frame has its origin at the foot of the edge, and z up. One wall runs along x, the
 * other along y. Faces are numbered: the wall along x, the wall along y, the floor.
 */
export interface CameraCorner {
  readonly cameraFromCorner: Transform<"camera", "target">;
  /** The chessboards of the two walls. */
  readonly walls: readonly PosedBoard[];
  /** False for a room's corner, seen from inside. */
  readonly isConvex: boolean;
}

/** The axis of the corner's frame that each face is perpendicular to. */
export const NORMAL_AXES: readonly number[] = [1, 0, 2];

/** The two largest chessboards. One must be whole, or its lowest row is not known. */
export function findWalls(image: Image, innerCorners?: Vec2): Chessboard[] {
  const boards = findChessboards(image, { count: 2 }).slice(0, 2);
  if (boards.length < 2) {
    throw new StageError(
      "chessboards",
      `${
        boards.length === 0 ? "no" : "only one"
      } chessboard was found, and it takes one on each wall`,
    );
  }
  // Accept a size given in squares, which is one more each way than in inner corners.
  const isWhole = ({ size }: Chessboard): boolean =>
    [0, 1].some((extra) =>
      `${size.map((n) => n + extra).sort()}` === `${innerCorners?.toSorted()}`
    );
  if (!innerCorners || boards.some(isWhole)) return boards;
  throw new StageError(
    "chessboards",
    `they have ${
      boards.map(({ size }) => size.join("×")).join(" and ")
    } inner corners, but target.innerCorners is ${
      innerCorners.join("×")
    }; one must be wholly in view`,
  );
}

/** The corner's pose from its two chessboards. The camera must be within 90° of upright. */
export function describeCorner(
  boards: readonly PosedBoard[],
  { floorOffset, squareSize }: { floorOffset: number; squareSize: number },
): CameraCorner {
  const planes = boards.map(({ cameraFromBoard }) => xyPlane(cameraFromBoard));
  const [a, b] = planes;
  const wallAngle = angleBetween(a.normal, b.normal);
  if (Math.abs(wallAngle - Math.PI / 2) > MAX_SQUARENESS_ERROR) {
    throw new StageError(
      "corner",
      `the chessboards' normals are ${
        degrees(wallAngle).toFixed(0)
      }° apart, and the walls must be perpendicular`,
    );
  }
  const edge = normalize(cross(a.normal, b.normal));
  const up = scale(edge, -Math.sign(edge[1]));
  const isConvex = signedDistance(a, boards[1].cameraFromBoard.translation) < 0;
  const [first, second] = dot(edge, up) < 0 ? [0, 1] : [1, 0];
  const outwards = isConvex ? -1 : 1;
  const rotation = alignDirections([
    { from: [0, outwards, 0], to: planes[first].normal },
    { from: [outwards, 0, 0], to: planes[second].normal },
  ]);
  const lowest = boards.map((board) => {
    const heights = cornersInCamera(board).map((corner) => dot(corner, up));
    const low = Math.min(...heights);
    return mean(heights.filter((height) => height < low + SAME_ROW_SQUARES * squareSize));
  });
  const row = Math.abs(lowest[0] - lowest[1]) < SAME_ROW_SQUARES * squareSize
    ? mean(lowest)
    : minBy(lowest, (height) => height)!;
  const translation = apply(inverse([a.normal, b.normal, up]), [
    -a.offset,
    -b.offset,
    row - floorOffset,
  ]);
  return {
    cameraFromCorner: { rotation, translation },
    walls: [boards[first], boards[second]],
    isConvex,
  };
}

/** Where a ray of the camera meets the corner, in the corner's frame, and on which face. */
export function castOnCorner(
  { cameraFromCorner, isConvex }: CameraCorner,
  ray: Vec3,
): { face: number; point: Vec3 } | undefined {
  const origin = invert(cameraFromCorner).translation;
  const direction = apply(transpose(cameraFromCorner.rotation), ray);
  const [alongX, alongY, floor] = NORMAL_AXES.map((axis) => {
    const range = -origin[axis] / direction[axis];
    return range > 0 ? range : Infinity;
  });
  const wall = alongX > alongY === isConvex ? 0 : 1;
  const range = Math.min(wall === 0 ? alongX : alongY, floor);
  return range < Infinity
    ? {
      face: range === floor ? 2 : wall,
      point: transformPoint(invert(cameraFromCorner), scale(ray, range)),
    }
    : undefined;
}
