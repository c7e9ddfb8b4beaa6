/**
 * The likelihood behind `best`. Each frame has two poses of the board, one per sensor, which a
 * spring ties together through the extrinsic. The spring's give is the error that all measurements
 * of a frame share: a bent board, a tremor between image and scan, a flaw in the intrinsics.
 */
import type { AddResidual, LeastSquaresProblem } from "../../estimation/least_squares.ts";
import { cauchy, type Loss } from "../../estimation/loss.ts";
import { indices } from "../../estimation/statistics.ts";
import type { Camera } from "../../geometry/camera.ts";
import { type LensTerm, moveLens } from "../../geometry/lens.ts";
import {
  apply,
  IDENTITY3,
  type Mat3,
  multiply,
  scaleMatrix,
  skew,
  transpose,
} from "../../geometry/matrix3.ts";
import { logDerivative, vectorFromRotation } from "../../geometry/rotation.ts";
import { type CameraFromLidar, perturb } from "../../geometry/transform.ts";
import { add, addScaled, cross, dot, scale, subtract, type Vec3 } from "../../geometry/vector.ts";
import type { RangePlane } from "../../lidar/planes.ts";
import { addCornerResiduals, type CameraFromBoard } from "../../vision/board_pose.ts";
import { addCentrePrior } from "../../vision/intrinsics.ts";
import type { BoardFromLidar, BoardPair } from "./pairing.ts";

/** What the sensors and the board get wrong in every frame alike. */
export interface BoardBiases {
  /** The angle by which the beam's width pushes the board's boundary outwards. */
  readonly beam: number;
  /** The angle by which bright squares spread over dark ones in the intensity. */
  readonly bloom: number;
  /** What has to be added to every range. */
  readonly rangeOffset: number;
  /** The board's true size over its declared size. */
  readonly boardScale: number;
}

export const NO_BIASES: BoardBiases = { beam: 0, bloom: 0, rangeOffset: 0, boardScale: 1 };
/** Their standard deviations before any data. The last two are held unless a check frees them. */
export const BIAS_PRIORS: BoardBiases = {
  beam: 0.004,
  bloom: 0.002,
  rangeOffset: 1e-7,
  boardScale: 1e-7,
};
const BIASES = ["beam", "bloom", "rangeOffset", "boardScale"] as const;

export interface FramePoses {
  readonly cameraFromBoard: CameraFromBoard;
  readonly boardFromLidar: BoardFromLidar;
}

export interface JointState {
  readonly frames: readonly FramePoses[];
  readonly biases: BoardBiases;
  readonly cameraFromLidar: CameraFromLidar;
  readonly camera: Camera;
}

/** A ray that should meet the board on the line where coordinate `axis` equals `at`. */
export interface LineCrossing {
  readonly ray: Vec3;
  readonly axis: number;
  readonly at: number;
  /** The way, +1 or -1 along the axis, in which the bias moves it. */
  readonly towards: number;
  readonly bias: "beam" | "bloom";
  /** As an angle. */
  readonly sigma: number;
}

export interface FrameTerms {
  readonly pair: BoardPair;
  readonly cornerSigma: number;
  readonly surface: RangePlane;
  /** The factor on the surface's covariance. */
  readonly planeInflation: number;
  readonly crossings: readonly LineCrossing[];
  /** The spring's give: turns about, then shifts along, the board's x, y and z. */
  readonly give: readonly number[];
}

export interface JointModel {
  /** The intrinsics to estimate. */
  readonly terms: readonly LensTerm[];
  readonly frames: readonly FrameTerms[];
  /** The standard deviations of the biases before any data. */
  readonly priors: BoardBiases;
  /** On the crossings. */
  readonly loss?: Loss;
}

const OUTLIERS = cauchy(3);

/** Parameters: twelve per frame (camera's pose, then LiDAR's), the lens, the four biases, the extrinsic. */
export function jointColumns(
  { frames, terms }: JointModel,
): { lens: number[]; bias: Record<keyof BoardBiases, number>; pose: number[] } {
  const lens = terms.map((_, k) => 12 * frames.length + k);
  const at = 12 * frames.length + terms.length;
  return {
    lens,
    bias: { beam: at, bloom: at + 1, rangeOffset: at + 2, boardScale: at + 3 },
    pose: indices(6).map((i) => at + 4 + i),
  };
}

/**
 * The angle between a ray and the plane through the LiDAR and a line on the board; and its
 * derivatives by the pose and, last, by the line's place.
 */
export function crossingAngle(
  { rotation, translation }: BoardFromLidar,
  { ray, axis, at }: Pick<LineCrossing, "ray" | "axis" | "at">,
  derivatives: Float64Array = new Float64Array(7),
): number {
  const direction = apply(rotation, ray);
  const height = -translation[2];
  const aside = at - translation[axis];
  const length = Math.sqrt(height * height + aside * aside);
  const normal: Vec3 = axis === 0
    ? [height / length, 0, -aside / length]
    : [0, height / length, -aside / length];
  const angle = dot(normal, direction);
  const byTurn = cross(direction, normal);
  const byAside = (-direction[2] - angle * aside / length) / length;
  for (let i = 0; i < 3; i++) derivatives[i] = byTurn[i];
  derivatives[3 + axis] = -byAside;
  derivatives[4 - axis] = 0;
  derivatives[5] = (angle * height / length - direction[axis]) / length;
  derivatives[6] = byAside;
  return angle;
}

/** All ranges on the board at once, through the three numbers that sum them up. */
function addPlane(
  addResidual: AddResidual,
  surface: RangePlane,
  at: { pose: BoardFromLidar; rangeOffset: number; inflation: number; columns: number[] },
): void {
  const { pose, rangeOffset, inflation, columns } = at;
  const [x, y, z] = pose.rotation;
  const gain = -1 / pose.translation[2];
  const error = subtract(
    scale(z, gain),
    addScaled(surface.inverseRange, surface.byRangeOffset, rangeOffset),
  );
  for (const row of scaleMatrix(surface.whitener, 1 / Math.sqrt(inflation))) {
    addResidual(dot(row, error), columns, [
      gain * dot(row, y),
      -gain * dot(row, x),
      0,
      0,
      0,
      gain * gain * dot(row, z),
      -dot(row, surface.byRangeOffset),
    ]);
  }
}

/**
 * How the LiDAR's board is turned and shifted against the camera's, in the board's axes; and the
 * derivatives by the camera's board pose, the LiDAR's board pose and the extrinsic.
 */
export function discrepancy(
  { cameraFromBoard, boardFromLidar }: FramePoses,
  cameraFromLidar: CameraFromLidar,
): { values: number[]; jacobian: number[][] } {
  const q = multiply(boardFromLidar.rotation, transpose(cameraFromLidar.rotation));
  const arm = subtract(cameraFromBoard.translation, cameraFromLidar.translation);
  const turnedArm = apply(q, arm);
  const turn = vectorFromRotation(multiply(q, cameraFromBoard.rotation));
  const log = logDerivative(turn);
  const logQ = multiply(log, q);
  const zero = scaleMatrix(IDENTITY3, 0);
  const rows = (...blocks: Mat3[]): number[][] =>
    [0, 1, 2].map((i) => {
      const row: number[] = [];
      for (const block of blocks) row.push(block[i][0], block[i][1], block[i][2]);
      return row;
    });
  return {
    values: [...turn, ...add(turnedArm, boardFromLidar.translation)],
    jacobian: [
      ...rows(logQ, zero, log, zero, scaleMatrix(logQ, -1), zero),
      ...rows(
        zero,
        q,
        skew(scale(turnedArm, -1)),
        IDENTITY3,
        multiply(q, skew(arm)),
        scaleMatrix(q, -1),
      ),
    ],
  };
}

export function jointProblem(model: JointModel): LeastSquaresProblem<JointState> {
  const { terms, frames, priors, loss = OUTLIERS } = model;
  const { lens, bias, pose } = jointColumns(model);
  const row = new Float64Array(8);
  return {
    size: pose[5] + 1,
    evaluate({ frames: poses, biases, cameraFromLidar, camera }, addResidual): void {
      const { boardScale, rangeOffset } = biases;
      frames.forEach(({ pair, cornerSigma, surface, planeInflation, crossings, give }, k) => {
        const { cameraFromBoard, boardFromLidar } = poses[k];
        const seen = indices(6).map((i) => 12 * k + i);
        const scanned = seen.map((i) => i + 6);
        addCornerResiduals(addResidual, { camera, ...pair.seen.corners }, {
          cameraFromBoard,
          columns: [...seen, ...lens, bias.boardScale],
          terms,
          sigma: cornerSigma,
          boardScale,
        });
        addPlane(addResidual, surface, {
          pose: boardFromLidar,
          rangeOffset,
          inflation: planeInflation,
          columns: [...scanned, bias.rangeOffset],
        });
        const columns = {
          beam: [...scanned, bias.beam, bias.boardScale],
          bloom: [...scanned, bias.bloom, bias.boardScale],
        };
        for (const { ray, axis, at, towards, bias: kind, sigma } of crossings) {
          const angle = crossingAngle(boardFromLidar, { ray, axis, at: at * boardScale }, row);
          row[7] = row[6] * at;
          row[6] = -towards;
          for (let i = 0; i < 8; i++) row[i] /= sigma;
          addResidual((angle - towards * biases[kind]) / sigma, columns[kind], row, loss);
        }
        const { values, jacobian } = discrepancy(poses[k], cameraFromLidar);
        const all = [...seen, ...scanned, ...pose];
        values.forEach((value, i) =>
          addResidual(value / give[i], all, jacobian[i].map((d) => d / give[i]))
        );
      });
      addCentrePrior(addResidual, camera, { terms, at: lens[0] });
      for (const name of BIASES) {
        addResidual((biases[name] - NO_BIASES[name]) / priors[name], [bias[name]], [
          1 / priors[name],
        ]);
      }
    },
    step: ({ frames: poses, biases, cameraFromLidar, camera }, delta) => ({
      camera: moveLens(camera, terms, delta, lens[0]),
      frames: poses.map(({ cameraFromBoard, boardFromLidar }, k) => ({
        cameraFromBoard: perturb(cameraFromBoard, delta, 12 * k),
        boardFromLidar: perturb(boardFromLidar, delta, 12 * k + 6),
      })),
      biases: {
        beam: biases.beam + delta[bias.beam],
        bloom: biases.bloom + delta[bias.bloom],
        rangeOffset: biases.rangeOffset + delta[bias.rangeOffset],
        boardScale: biases.boardScale + delta[bias.boardScale],
      },
      cameraFromLidar: perturb(cameraFromLidar, delta, pose[0]),
    }),
  };
}
