/** The pose of a flat target from its corners in one image. */
import { StageError } from "../errors.ts";
import { type AddResidual, levenbergMarquardt } from "../estimation/least_squares.ts";
import { minBy } from "../estimation/statistics.ts";
import { type Camera, projectWithJacobian, unproject } from "../geometry/camera.ts";
import { fitHomography } from "../geometry/homography.ts";
import { lensDerivative, type LensTerm } from "../geometry/lens.ts";
import { apply, applyTransposed, type Mat3, multiply, transpose } from "../geometry/matrix3.ts";
import { nearestRotation } from "../geometry/rotation.ts";
import { perturb, type Transform } from "../geometry/transform.ts";
import {
  addScaled,
  centroid,
  cross,
  dot,
  norm,
  normalize,
  perpendiculars,
  scale,
  type Vec2,
  type Vec3,
} from "../geometry/vector.ts";
import type { Chessboard } from "./chessboard.ts";

/** The board's frame: x across and y down the pattern from its middle, z away from the viewer. */
export type CameraFromBoard = Transform<"camera", "board">;

/** Corners as seen in an image, and where they are on the board, in metres. */
export interface CornerMatches {
  readonly pixels: readonly Vec2[];
  readonly points: readonly Vec2[];
}

export interface BoardPose {
  readonly cameraFromBoard: CameraFromBoard;
  /** The root mean square distance between the corners and their reprojections. */
  readonly rmsPixels: number;
}

/** A detected chessboard's corners, with their places on a board whose origin is its middle. */
export function cornerMatches(board: Chessboard, squareSize: number): CornerMatches {
  const [columns, rows] = board.size;
  return {
    pixels: board.corners,
    points: board.cells.map(([column, row]) => [
      (column - (columns - 1) / 2) * squareSize,
      (row - (rows - 1) / 2) * squareSize,
    ]),
  };
}

/**
 * Adds the reprojection errors of one board. `columns` are the pose's six, then one for each of
 * the lens's `terms`, then optionally one for `boardScale`, the board's true over its declared size.
 */
export function addCornerResiduals(
  addResidual: AddResidual,
  { camera, pixels, points }: CornerMatches & { camera: Camera },
  at: {
    cameraFromBoard: CameraFromBoard;
    columns: number[];
    sigma: number;
    terms?: readonly LensTerm[];
    boardScale?: number;
  },
): void {
  const { cameraFromBoard: { rotation, translation }, columns, sigma, terms = [], boardScale = 1 } =
    at;
  const row = new Float64Array(7 + terms.length);
  const [[r0, r1], [r3, r4], [r6, r7]] = rotation;
  for (let k = 0; k < points.length; k++) {
    const x = points[k][0] * boardScale;
    const y = points[k][1] * boardScale;
    const ax = r0 * x + r1 * y;
    const ay = r3 * x + r4 * y;
    const az = r6 * x + r7 * y;
    const point: Vec3 = [ax + translation[0], ay + translation[1], az + translation[2]];
    const { pixel, jacobian } = projectWithJacobian(camera, point);
    for (let axis = 0; axis < 2; axis++) {
      const slope = jacobian[axis];
      const a = row[3] = slope[0] / sigma;
      const b = row[4] = slope[1] / sigma;
      const c = row[5] = slope[2] / sigma;
      row[0] = ay * c - az * b;
      row[1] = az * a - ax * c;
      row[2] = ax * b - ay * a;
      for (let i = 0; i < terms.length; i++) {
        row[6 + i] = lensDerivative(camera, terms[i], { point, pixel })[axis] / sigma;
      }
      row[6 + terms.length] = (a * ax + b * ay + c * az) / boardScale;
      addResidual((pixel[axis] - pixels[k][axis]) / sigma, columns, row);
    }
  }
}

/** Decomposes the homography into a view that looks straight at the board, which suits any lens. */
function poseFromHomography(points: readonly Vec2[], rays: readonly Vec3[]): CameraFromBoard {
  const axis = normalize(centroid(rays));
  const viewFromCamera: Mat3 = [...perpendiculars(axis), axis];
  const seen = rays.map((ray): Vec2 => {
    const [x, y, z] = apply(viewFromCamera, ray);
    return [x / z, y / z];
  });
  const [a, b, c] = transpose(fitHomography(points, seen));
  const gain = Math.sign(c[2]) / Math.sqrt(norm(a) * norm(b));
  const x = scale(a, gain);
  const y = scale(b, gain);
  return {
    rotation: multiply(transpose(viewFromCamera), nearestRotation(transpose([x, y, cross(x, y)]))),
    translation: applyTransposed(viewFromCamera, scale(c, gain)),
  };
}

/** The pose tilted the other way about the line of sight, which looks alike from afar. */
function mirroredTilt({ rotation, translation }: CameraFromBoard): CameraFromBoard {
  const sight = normalize(translation);
  const [x, y] = transpose(rotation).map((axis) => addScaled(axis, sight, -2 * dot(axis, sight)));
  return { rotation: transpose([x, y, cross(x, y)]), translation };
}

/** The pose with the least reprojection error. Both tilts of the planar ambiguity are tried. */
export function estimateBoardPose(camera: Camera, matches: CornerMatches): BoardPose {
  const rays = matches.pixels.map((pixel) => unproject(camera, pixel))
    .filter((ray) => ray !== undefined);
  if (rays.length < matches.pixels.length) {
    throw new StageError(
      "board pose",
      "the lens model has no inverse at some corners; check the distortion coefficients",
    );
  }
  const start = poseFromHomography(matches.points, rays);
  const columns = [0, 1, 2, 3, 4, 5];
  const fits = [start, mirroredTilt(start)].map((pose) =>
    levenbergMarquardt<CameraFromBoard>({
      size: 6,
      evaluate: (cameraFromBoard, add) =>
        addCornerResiduals(add, { camera, ...matches }, { cameraFromBoard, columns, sigma: 1 }),
      step: perturb,
    }, pose)
  );
  const best = minBy(fits, (fit) => fit.cost);
  if (!best) throw new StageError("board pose", "the corners fit no pose of a flat board");
  return { cameraFromBoard: best.state, rmsPixels: Math.sqrt(best.cost / rays.length) };
}
