/**
 * The likelihood of a rigid target made of flat faces, seen in several frames. Chessboard corners,
 * LiDAR returns and the beam's trace each lie on a face. Intrinsics, the target's shape, its poses
 * and the extrinsic are estimated together.
 */
import { carry, carryBack, type Link, reversed } from "../estimation/chain.ts";
import type { AddResidual, LeastSquaresProblem } from "../estimation/least_squares.ts";
import type { Loss } from "../estimation/loss.ts";
import { indices } from "../estimation/statistics.ts";
import { type Camera, projectWithJacobian } from "../geometry/camera.ts";
import { lensDerivative, type LensTerm, moveLens } from "../geometry/lens.ts";
import { logDerivative } from "../geometry/rotation.ts";
import { type CameraFromLidar, perturb, poseDelta, type Transform } from "../geometry/transform.ts";
import { addScaled, dot, normalize, scale, type Vec3 } from "../geometry/vector.ts";
import type { PlanePoint } from "../lidar/flat_summary.ts";
import type { CornerMatches } from "../vision/board_pose.ts";
import { addCentrePrior } from "../vision/intrinsics.ts";

/** A face is the x-y plane of its own frame. */
export type FaceFromTarget = Transform<"face", "target">;

/** What is known of a face beforehand: a pose, and a standard deviation for each of (ω, δt). */
export interface FacePrior {
  readonly pose: FaceFromTarget;
  readonly sigmas: readonly number[];
}

export interface Corners extends CornerMatches {
  readonly sigma: number;
}

/** What one frame shows of one face. */
export interface FaceSighting {
  readonly face: number;
  readonly corners?: Corners;
  readonly dummyCorners?: Corners;
  readonly returns: readonly PlanePoint[];
  /** A return that is within `sigma` of the face's origin: it bounds a pose that planes leave free. */
  readonly middle?: PlanePoint;
  /** Rays of the dummy camera that meet the face in the scan's plane, to `sigma` metres. */
  readonly trace?: readonly { readonly ray: Vec3; readonly sigma: number }[];
}

export interface TargetModel {
  readonly frames: readonly (readonly FaceSighting[])[];
  readonly faces: readonly FacePrior[];
  /** The intrinsics to estimate. */
  readonly terms: readonly LensTerm[];
  readonly dummyCamera?: Camera;
  /** Whether the range offset and the squares' scale may move. */
  readonly isFreed?: boolean;
  /** The factor on the standard deviations of returns and trace. */
  readonly inflation?: number;
  /** On returns and trace. Default: none. */
  readonly loss?: Loss;
}

export interface TargetState {
  readonly poses: readonly Transform<"camera", "target">[];
  readonly faces: readonly FaceFromTarget[];
  readonly camera: Camera;
  readonly dummyFromCamera: Transform<"dummy", "camera">;
  /** What has to be added to every range. */
  readonly rangeOffset: number;
  /** The squares' true size over their declared size. */
  readonly boardScale: number;
  readonly cameraFromLidar: CameraFromLidar;
}

/** Within a residual's row. The lens comes last. */
const AT = {
  pose: 0,
  face: 6,
  extrinsic: 12,
  dummy: 18,
  rangeOffset: 24,
  boardScale: 25,
  lens: 26,
};

/** The parameters are each frame's pose, each face, then the shared ones in the order of a row. */
export function targetColumns(
  { frames, faces, terms }: TargetModel,
): Record<"extrinsic" | "biases" | "lens" | "shared", number[]> {
  const shared = indices(AT.lens + terms.length - AT.extrinsic).map((i) =>
    6 * (frames.length + faces.length) + i
  );
  return {
    shared,
    extrinsic: shared.slice(0, 6),
    biases: shared.slice(12, 14),
    lens: shared.slice(14),
  };
}

/** Takes a residual whose derivatives stand in `row`. */
type Emit = (residual: number) => void;

function addCorners(
  { points, pixels, sigma }: Corners,
  view: { camera: Camera; links: readonly Link[]; terms: readonly LensTerm[]; boardScale: number },
  { row, emit }: { row: Float64Array; emit: Emit },
): void {
  const { camera, links, terms, boardScale } = view;
  points.forEach(([x, y], k) => {
    const stages = carry(links, [boardScale * x, boardScale * y, 0]);
    const point = stages[links.length];
    const { pixel, jacobian } = projectWithJacobian(camera, point);
    const byLens = terms.map((term) => lensDerivative(camera, term, { point, pixel }));
    for (let axis = 0; axis < 2; axis++) {
      const slope = carryBack(links, stages, { slope: scale(jacobian[axis], 1 / sigma), row });
      row[AT.boardScale] = slope[0] * x + slope[1] * y;
      for (let i = 0; i < terms.length; i++) row[AT.lens + i] = byLens[i][axis] / sigma;
      emit((pixel[axis] - pixels[k][axis]) / sigma);
    }
  });
}

/** The height above the scan's plane at which a ray meets the face. */
function traceResidual(
  { ray, sigma }: { ray: Vec3; sigma: number },
  { toFace, toLidar }: Record<"toFace" | "toLidar", readonly Link[]>,
  row: Float64Array,
): number {
  const [near, far] = [0, 1].map((range) => carry(toFace, scale(ray, range))[toFace.length][2]);
  const hit = scale(ray, near / (near - far));
  const stages = carry(toLidar, hit);
  const climb = dot(carryBack(toLidar, stages, { slope: [0, 0, 1 / sigma], row }), ray);
  carryBack(toFace, carry(toFace, hit), { slope: [0, 0, climb / (near - far)], row });
  return stages[toLidar.length][2] / sigma;
}

function addPriors(model: TargetModel, state: TargetState, add: AddResidual): void {
  const { shared, biases, lens } = targetColumns(model);
  model.faces.forEach(({ pose, sigmas }, f) => {
    const delta = poseDelta(pose, state.faces[f]);
    const at = 6 * (model.frames.length + f);
    const byTurn = logDerivative([delta[0], delta[1], delta[2]]);
    sigmas.forEach((sigma, i) =>
      i < 3
        ? add(delta[i] / sigma, [at, at + 1, at + 2], scale(byTurn[i], 1 / sigma))
        : add(delta[i] / sigma, [at + i], [1 / sigma])
    );
  });
  // A faint pull towards where the extrinsic stands gives what nothing measures a finite uncertainty.
  for (const column of shared.slice(0, 12)) add(0, [column], [1 / 0.5]);
  const [offsetSigma, scaleSigma] = model.isFreed ? [0.1, 0.2] : [1e-7, 1e-7];
  add(state.rangeOffset / offsetSigma, [biases[0]], [1 / offsetSigma]);
  add((state.boardScale - 1) / scaleSigma, [biases[1]], [1 / scaleSigma]);
  addCentrePrior(add, state.camera, { terms: model.terms, at: lens[0] });
}

/** Passes one frame's residuals: `shared` those that tie the sensors together, `corners` the rest. */
export function addFrame(
  model: TargetModel,
  state: TargetState,
  { frame, corners, shared }: { frame: number; corners?: AddResidual; shared: AddResidual },
): void {
  const { terms, dummyCamera, inflation = 1 } = model;
  const { camera, boardScale } = state;
  const row = new Float64Array(AT.lens + terms.length);
  const common = targetColumns(model).shared;
  const extrinsic = { pose: state.cameraFromLidar, at: AT.extrinsic };
  const dummy = { pose: state.dummyFromCamera, at: AT.dummy };
  for (const sighting of model.frames[frame]) {
    const columns = [
      ...[frame, model.frames.length + sighting.face].flatMap((k) =>
        indices(6).map((i) => 6 * k + i)
      ),
      ...common,
    ];
    const emitTo = (add: AddResidual, loss?: Loss): Emit => (residual) => {
      add(residual, columns, row, loss);
      row.fill(0);
    };
    const toFace: Link[] = [{ pose: state.poses[frame], at: AT.pose, isInverse: true }, {
      pose: state.faces[sighting.face],
      at: AT.face,
    }];
    if (corners && sighting.corners) {
      addCorners(sighting.corners, { camera, links: reversed(toFace), terms, boardScale }, {
        row,
        emit: emitTo(corners),
      });
    }
    if (corners && sighting.dummyCorners) {
      addCorners(sighting.dummyCorners, {
        camera: dummyCamera!,
        links: [...reversed(toFace), dummy],
        terms: [],
        boardScale,
      }, { row, emit: emitTo(corners) });
    }
    const emit = emitTo(shared, model.loss);
    const links = [extrinsic, ...toFace];
    const fromDummy = reversed([dummy]);
    for (const { point, sigma } of sighting.returns) {
      const ray = normalize(point);
      const stages = carry(links, addScaled(point, ray, state.rangeOffset));
      const gain = 1 / (inflation * sigma);
      row[AT.rangeOffset] = dot(carryBack(links, stages, { slope: [0, 0, gain], row }), ray);
      emit(gain * stages[3][2]);
    }
    if (corners && sighting.middle) {
      const stages = carry(links, sighting.middle.point);
      const gain = 1 / sighting.middle.sigma;
      for (const axis of [0, 1]) {
        carryBack(links, stages, { slope: axis === 0 ? [gain, 0, 0] : [0, gain, 0], row });
        emitTo(corners)(gain * stages[3][axis]);
      }
    }
    for (const { ray, sigma } of sighting.trace ?? []) {
      const ways = {
        toFace: [...fromDummy, ...toFace],
        toLidar: [...fromDummy, ...reversed([extrinsic])],
      };
      emit(traceResidual({ ray, sigma: inflation * sigma }, ways, row));
    }
  }
}

export function targetProblem(model: TargetModel): LeastSquaresProblem<TargetState> {
  const { shared, biases, lens } = targetColumns(model);
  const count = model.frames.length;
  return {
    size: shared.at(-1)! + 1,
    evaluate(state, add): void {
      for (let frame = 0; frame < count; frame++) {
        addFrame(model, state, { frame, corners: add, shared: add });
      }
      addPriors(model, state, add);
    },
    step: (state, delta) => ({
      poses: state.poses.map((pose, k) => perturb(pose, delta, 6 * k)),
      faces: state.faces.map((face, f) => perturb(face, delta, 6 * (count + f))),
      cameraFromLidar: perturb(state.cameraFromLidar, delta, shared[0]),
      dummyFromCamera: perturb(state.dummyFromCamera, delta, shared[6]),
      rangeOffset: state.rangeOffset + delta[biases[0]],
      boardScale: state.boardScale + delta[biases[1]],
      camera: moveLens(state.camera, model.terms, delta, lens[0]),
    }),
  };
}
