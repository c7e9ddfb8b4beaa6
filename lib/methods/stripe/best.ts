/** The `best` variant: both edges of each stripe, weighted by what each measurement can tell. */
import { StageError } from "../../errors.ts";
import { sigmas } from "../../estimation/covariance.ts";
import {
  type LeastSquaresProblem,
  type LeastSquaresSummary,
  levenbergMarquardt,
} from "../../estimation/least_squares.ts";
import { indices, median, sum } from "../../estimation/statistics.ts";
import { areFlawed, type FreedFit } from "../../fitting/diagnosis.ts";
import { type Camera, projectWithJacobian } from "../../geometry/camera.ts";
import { apply, applyTransposed } from "../../geometry/matrix3.ts";
import {
  type CameraFromLidar,
  perturb,
  poseDelta,
  transformPoint,
} from "../../geometry/transform.ts";
import {
  add,
  addScaled,
  cross,
  distance,
  dot,
  norm,
  normalize,
  scale,
  subtract,
  type Vec3,
} from "../../geometry/vector.ts";
import type { LossOptions } from "../method.ts";
import type { ClickedFrame } from "./extract.ts";
import type { StripeMatch, StripePair } from "./match.ts";

export interface StripeState {
  readonly cameraFromLidar: CameraFromLidar;
  readonly rangeOffset: number;
  /** The true focal length over the declared one. */
  readonly zoom: number;
  /** What is missing from the first distortion coefficient. */
  readonly bend: number;
}

export interface BestSolution {
  readonly cameraFromLidar: CameraFromLidar;
  readonly covariance: number[][];
  readonly used: StripeMatch["pairs"];
  readonly outliers: StripeMatch["pairs"];
  /** How large the residuals are against the noise model; for clicked pairs, in pixels. */
  readonly noiseFactor: number;
  /** With the focal length in the place of the board's scale. */
  readonly freed: FreedFit;
}

/** A frame's two residuals are these sums of `weight · (normal · point in the camera's frame)`. */
export interface Weighted {
  readonly points: readonly Vec3[];
  readonly normals: readonly Vec3[];
  /** The inverse of the Cholesky factor of their covariance: two rows of two. */
  readonly whitener: readonly (readonly number[])[];
}

/**
 * An edge point is off along the scan's line by a part of a beam's step, and along its ray by the
 * error of that line, which both edges share. The image's line is off by a little too.
 */
function weighStripe({ seen, scanned }: StripePair, pose: CameraFromLidar, blur: number): Weighted {
  const { edges: points, line: { plane, summary: [first, second] }, step } = scanned;
  const normals = seen.edges.map(({ normal }) => normal);
  const along = normalize(subtract(second.point, first.point));
  const parts = points.map((point, k) => {
    const normal = applyTransposed(pose.rotation, normals[k]);
    const share = dot(subtract(point, first.point), along) / distance(first.point, second.point);
    const byHeight = dot(normal, point) / plane.offset;
    const { ends, sigma } = seen.edges[k];
    const moved = transformPoint(pose, point);
    const fromMiddle = distance(normalize(moved), normalize(add(...ends))) / distance(...ends);
    const sliding = dot(normal, along) * dot(point, point) / plane.offset * blur * step;
    return {
      own: sliding ** 2 + (sigma * norm(moved)) ** 2 * (1 + 12 * fromMiddle ** 2),
      shared: [byHeight * (1 - share) * first.sigma, byHeight * share * second.sigma],
    };
  });
  const covariance = (i: number, j: number): number =>
    (i === j ? parts[i].own : 0) + parts[i].shared[0] * parts[j].shared[0] +
    parts[i].shared[1] * parts[j].shared[1];
  const a = Math.sqrt(covariance(0, 0));
  const b = covariance(0, 1) / a;
  const c = Math.sqrt(covariance(1, 1) - b * b);
  return { points, normals, whitener: [[1 / a, 0], [-b / (a * c), 1 / c]] };
}

/** A click's two residuals are its errors in pixels, through the projection's slope at the pose. */
function weighClick(
  { point: [x, y], pixel }: ClickedFrame,
  pose: CameraFromLidar,
  camera: Camera,
): Weighted {
  const point: Vec3 = [x, y, 0];
  const moved = transformPoint(pose, point);
  const { pixel: at, jacobian } = projectWithJacobian(camera, moved);
  const normals = jacobian.map((slope, axis) =>
    addScaled(slope, moved, (at[axis] - pixel[axis]) / dot(moved, moved))
  );
  return { points: [point, point], normals, whitener: [[1, 0], [0, 1]] };
}

export function weigh(
  pair: StripePair | ClickedFrame,
  pose: CameraFromLidar,
  { camera, blur }: { camera: Camera; blur: number },
): Weighted {
  return "pixel" in pair ? weighClick(pair, pose, camera) : weighStripe(pair, pose, blur);
}

/** The parameters are (ω, δt), the range offset, the zoom and the bend. Residuals are angles, so receding does not pay. */
export function stripeProblem(
  frames: readonly Weighted[],
  { reference, isFreed, loss }: { reference: CameraFromLidar; isFreed?: boolean } & LossOptions,
): LeastSquaresProblem<StripeState> {
  const columns = indices(9);
  const [offsetSigma, zoomSigma] = isFreed ? [0.1, 0.2] : [1e-7, 1e-7];
  return {
    size: 9,
    evaluate(
      { cameraFromLidar: { rotation, translation }, rangeOffset, zoom, bend },
      addResidual,
    ): void {
      for (const { points, normals, whitener } of frames) {
        const rows = points.map((point, k) => {
          const ray = apply(rotation, normalize(point));
          const arm = scale(ray, norm(point) + rangeOffset);
          const moved = add(arm, translation);
          const [nx, ny, nz] = normals[k];
          const seen = transformPoint(reference, point);
          const gain = norm(seen) / norm(moved);
          const radius2 = Math.min(2, (seen[0] ** 2 + seen[1] ** 2) / seen[2] ** 2);
          const stretch = zoom + bend * radius2;
          const byStretch = gain * (nx * moved[0] + ny * moved[1]);
          const normal = scale([nx * stretch, ny * stretch, nz], gain);
          const value = dot(normal, moved);
          const slope = addScaled(normal, moved, -value / dot(moved, moved));
          return [
            ...cross(arm, slope),
            ...slope,
            dot(slope, ray),
            byStretch,
            byStretch * radius2,
            value,
          ];
        });
        for (const [a, b] of whitener) {
          const row = rows[0].map((value, i) => a * value + b * rows[1][i]);
          addResidual(row[9], columns, row, loss);
        }
      }
      for (let i = 0; i < 6; i++) addResidual(0, [i], [1 / 0.5]);
      addResidual(rangeOffset / offsetSigma, [6], [1 / offsetSigma]);
      addResidual((zoom - 1) / zoomSigma, [7], [1 / zoomSigma]);
      addResidual(bend / zoomSigma, [8], [1 / zoomSigma]);
    },
    step: ({ cameraFromLidar, rangeOffset, zoom, bend }, delta) => ({
      cameraFromLidar: perturb(cameraFromLidar, delta),
      rangeOffset: rangeOffset + delta[6],
      zoom: zoom + delta[7],
      bend: bend + delta[8],
    }),
  };
}

/** In beam steps: an edge that could be anywhere between two beams, and one that a blend places well. */
const BLURS = [1 / Math.sqrt(12), 0.2, 0.13, 0.08, 0.04];
/** In squared standard deviations over a frame's two residuals. */
const OUTLIER = 22;

/** The weighted refinement from matched frames, with its covariance and its checks. */
export function solveStripeBest(
  { pairs, rough }: Pick<StripeMatch, "pairs" | "rough">,
  camera: Camera,
  { loss }: LossOptions = {},
): BestSolution {
  let state: StripeState = { cameraFromLidar: rough, rangeOffset: 0, zoom: 1, bend: 0 };
  let used = pairs;
  let blur = BLURS[0];
  const weighAll = (chosen: StripeMatch["pairs"], trial = blur): Weighted[] =>
    chosen.map((pair) => weigh(pair, state.cameraFromLidar, { camera, blur: trial }));
  const solve = (isFreed = false): LeastSquaresSummary<StripeState> =>
    levenbergMarquardt(
      stripeProblem(weighAll(used), { reference: state.cameraFromLidar, isFreed, loss }),
      state,
    );
  const squaresOf = (frame: Weighted): number => {
    const { points, normals, whitener } = frame;
    const values = points.map((point, k) =>
      dot(normals[k], transformPoint(state.cameraFromLidar, point))
    );
    return sum(whitener.map(([a, b]) => (a * values[0] + b * values[1]) ** 2));
  };
  for (let round = 0; round < 4; round++) {
    state = solve().state;
    // The likeliest blur, judged with the freedoms that the fit has used up.
    const surprise = (trial: number): number =>
      sum(
        weighAll(used, trial).map((frame) =>
          squaresOf(frame) * used.length / (used.length - 3) -
          2 * Math.log(frame.whitener[0][0] * frame.whitener[1][1])
        ),
      );
    blur = BLURS.map((trial) => [trial, surprise(trial)]).sort((a, b) => a[1] - b[1])[0][0];
    const squares = weighAll(pairs).map(squaresOf);
    const usual = Math.max(0.3, median(squares) / Math.log(4));
    const kept = pairs.filter((_, k) => squares[k] < OUTLIER * usual * (1 + 10 / pairs.length));
    if (kept.length >= 4) used = kept;
  }

  const fit = solve();
  const freed = solve(true);
  const freedom = 2 * used.length - 6;
  // The noise is itself estimated, which makes the pose's errors Student's and not Gaussian.
  const variance = Math.max(1e-12, fit.cost / freedom);
  const widening = variance * (1 + 5 / freedom);
  const covariance = fit.covariance(indices(6))?.map((row) =>
    row.map((value) => value * Math.max(widening, 0.3))
  );
  if (!covariance) throw new StageError("solving", "the measurements do not determine the pose");
  const freedVariance = Math.max(0.3, freed.cost / Math.max(1, freedom - 3));
  const biases = freed.covariance([6, 7, 8])?.map((row) =>
    row.map((value) => value * freedVariance)
  );
  const [offsetSigma, scaleSigma] = sigmas(biases ?? [[Infinity], [0, Infinity]]);
  const { cameraFromLidar } = fit.state;
  const { rangeOffset, zoom, bend } = freed.state;
  return {
    cameraFromLidar,
    covariance,
    used,
    outliers: pairs.filter((pair) => !used.includes(pair)),
    noiseFactor: Math.sqrt(variance),
    freed: {
      shift: poseDelta(cameraFromLidar, freed.state.cameraFromLidar),
      rangeOffset,
      boardScale: zoom,
      offsetSigma,
      scaleSigma,
      isFlawed: areFlawed(biases, [rangeOffset, zoom - 1, bend]),
    },
  };
}
