/** The uncertainty of an edge alignment, from how its parts disagree and how sharp its peak is. */
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { indices, mean, quantile } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { poseDelta, transformPoint } from "../../geometry/transform.ts";
import {
  align,
  type Alignment,
  type AlignmentModel,
  lineariseAll,
  SCORE_PER_NAT,
} from "./align.ts";
import { PARAMETERS, scoreAt, type ScoredFrame } from "./score.ts";

/** The skew's prior in metres per radian: town speeds, or held still. */
const SKEW_SIGMA = { free: 0.2, known: 1e-4 };

/** The jackknife leaves out so many groups in turn: more than the pose has parameters. */
const GROUPS = 8;
/** What all frames get wrong alike: the beam's width, the intrinsics, the exposure's timing. */
const SYSTEMATIC_SIGMAS = [radians(0.05), radians(0.05), radians(0.05), 0.008, 0.008, 0.012];
/** Each moves a typical point by about a pixel. The last is the skew. */
const DIFFERENCE_STEPS = [0.0015, 0.0015, 0.003, 0.015, 0.015, 0.04, 0.08];

/** The frames without one group: whole frames if there are enough, else upright strips of them. */
function leaveOut({ frames }: AlignmentModel, { pose }: Alignment, group: number): ScoredFrame[] {
  const strips = Math.ceil(GROUPS / frames.length);
  return frames.map((frame, k) => {
    const strip = indices(strips).find((s) => (s * frames.length + k) % GROUPS === group);
    if (strip === undefined) return frame;
    const places = frame.points.map(({ point }) => transformPoint(pose, point)).map(([x, , z]) =>
      z > Math.abs(x) ? x / z : NaN
    );
    const [low, high] = [strip, strip + 1].map((s) =>
      quantile(places.filter(Number.isFinite), s / strips)
    );
    return {
      ...frame,
      points: strips === 1
        ? []
        : frame.points.filter((_, i) => places[i] < low || places[i] > high),
    };
  });
}

/** A direction in which the score is flat keeps the prior's uncertainty, however the frames agree. */
function fromCurvature(model: AlignmentModel, at: Alignment): Matrix {
  const parts = lineariseAll(model, at);
  const priors = [...model.sigmas, model.skew === undefined ? SKEW_SIGMA.free : SKEW_SIGMA.known];
  const slopeAt = (i: number, way: number): Float64Array => {
    const gradient = new Float64Array(PARAMETERS);
    const delta = new Float64Array(PARAMETERS).with(i, way * DIFFERENCE_STEPS[i]);
    for (const part of parts) scoreAt(part, 1, delta, gradient);
    return gradient;
  };
  const rows = new Matrix(DIFFERENCE_STEPS.map((step, i) => {
    const [after, before] = [slopeAt(i, 1), slopeAt(i, -1)];
    return priors.map((prior, j) =>
      (before[j] - after[j]) / (2 * step) * prior * priors[i] / SCORE_PER_NAT
    );
  }));
  const { realEigenvalues, eigenvectorMatrix: axes } = new EigenvalueDecomposition(
    Matrix.add(rows, rows.transpose()).div(2),
    { assumeSymmetric: true },
  );
  const scaled = Matrix.diag(priors).mmul(axes);
  const information = Matrix.diag(realEigenvalues.map((value) => 1 + Math.max(0, value)));
  return scaled.mmul(inverse(information)).mmul(scaled.transpose()).subMatrix(0, 5, 0, 5);
}

/** A jackknife over the frames, plus the peak's own width, plus what all frames share. */
export function alignmentCovariance(model: AlignmentModel, at: Alignment): number[][] {
  const shifts = indices(GROUPS).map((group) =>
    poseDelta(at.pose, align({ ...model, frames: leaveOut(model, at, group) }, at, [0]).pose)
  );
  const centre = indices(6).map((i) => mean(shifts.map((shift) => shift[i])));
  const deviations = new Matrix(shifts).subRowVector(centre);
  const sum = deviations.transpose().mmul(deviations).mul((GROUPS - 1) / GROUPS)
    .add(fromCurvature(model, at)).add(Matrix.diag(SYSTEMATIC_SIGMAS.map((sigma) => sigma ** 2)));
  return Matrix.add(sum, sum.transpose()).div(2).to2DArray();
}
