/** An estimate with its verdict: what `calibrate` returns, prints and saves. */
import { StageError } from "../errors.ts";
import { sigmas, weakest } from "../estimation/covariance.ts";
import { degrees } from "../geometry/angle.ts";
import type { Camera } from "../geometry/camera.ts";
import { type CameraFromLidar, invert, type Transform } from "../geometry/transform.ts";
import type { LidarErrors } from "../lidar/lidar_errors.ts";
import {
  type Estimate,
  type Finding,
  type FrameReport,
  type Level,
  SIGMA_LIMITS,
  type Variant,
} from "../recording/estimate.ts";
import type { FrameNames, MethodName } from "../recording/recording.ts";
import type { RigPoses } from "../recording/sensors.ts";
import type { LensEstimate } from "../vision/intrinsics.ts";

export interface Verdict {
  /** `good` promises that the pose is right to within its stated uncertainty. */
  readonly level: Level;
  /** The gravest first. */
  readonly reasons: readonly string[];
}

/** The top-level keys are of the first camera and the first LiDAR. A rig of more has those of `RigPoses` too. */
export interface Result extends Partial<RigPoses> {
  readonly version: 1;
  readonly method: MethodName;
  readonly variant: Variant;
  /** The stages that a user replaced with their own, if any. */
  readonly replaced?: readonly string[];
  readonly cameraFromLidar: CameraFromLidar;
  readonly lidarFromCamera: Transform<"lidar", "camera">;
  readonly camera: Camera;
  /** Which of the intrinsics were estimated, if any, and how well. */
  readonly lens?: LensEstimate;
  /** For intrinsics that were given and kept: how far off they may be. It has the form of `lens`. */
  readonly givenLens?: LensEstimate;
  /** The LiDAR's estimated errors. `correctCloud` removes them. */
  readonly lidar?: LidarErrors;
  /** The standard deviation of each kind of noise that the fit measured. */
  readonly noise?: Readonly<Record<string, number>>;
  /** The pose for the infrared camera that saw the beam's trace, if there is one. */
  readonly dummyCameraFromLidar?: Transform<"dummy", "lidar">;
  /** 6×6 over (ω, δt) in the camera's axes, where the true pose is `exp(ω) R`, `t + δt`. */
  readonly covariance: number[][];
  readonly verdict: Verdict;
  readonly frames: readonly FrameReport[];
  /** The recording's, for exports. */
  readonly frameIds?: FrameNames;
}

/** A result with the frame ids of its recording, if that has any. */
export function withFrameIds(result: Result, { frameIds }: Pick<Result, "frameIds">): Result {
  return frameIds ? { ...result, frameIds } : result;
}

const GRAVEST_FIRST: readonly Level[] = ["bad", "weak", "good"];

const AXES = {
  rotation: ["x axis (pitch)", "y axis (yaw)", "z axis (roll)"],
  translation: ["x axis (sideways)", "y axis (height)", "z axis (forwards)"],
};

/** What narrows a direction, for the methods with a target. The road's directions follow from the street. */
const REMEDIES = {
  rotation: [
    "higher and lower, and tilted forwards and back",
    "farther left and right, and turned left and right",
    "towards the image's edges, and tilted every way",
  ],
  translation: [
    "nearer, and turned left and right",
    "nearer, and tilted forwards and back",
    "nearer, and towards the image's edges",
  ],
};

function uncertainty(
  { covariance, method }: Pick<Estimate, "covariance" | "method">,
  part: "rotation" | "translation",
): Finding {
  const { sigma, direction } = weakest(covariance, part);
  const { good, weak } = SIGMA_LIMITS[part];
  const isTurn = part === "rotation";
  const sizes = direction.map(Math.abs);
  const axis = sizes.indexOf(Math.max(...sizes));
  const amount = isTurn ? `${degrees(sigma).toFixed(2)}°` : `${(1000 * sigma).toFixed(1)} mm`;
  const towards = isTurn ? "about" : "along";
  const level = sigma <= good ? "good" : sigma <= weak ? "weak" : "bad";
  const own = sigmas(covariance).slice(isTurn ? 0 : 3);
  const free = AXES[part].filter((_, i) => own[i] > weak / 2);
  const remedy = method === "road"
    ? "Add frames with things close to the vehicle."
    : method === "points"
    ? "Add pairs nearer and towards the image's edges, or state camera.sigma."
    : `Add variety: poses with the target ${REMEDIES[part][axis]}.`;
  return {
    level,
    reason: [
      `The ${part} is uncertain by ${amount} (1σ), most of all ${towards} the camera's ${
        AXES[part][axis]
      }.`,
      ...free.length > 0 ? [`It is undetermined ${towards} the ${free.join(" and the ")}.`] : [],
      ...level === "good" ? [] : [remedy],
    ].join(" "),
  };
}

/** The verdict of some findings together with the size of a covariance. */
export function verdictOf(estimate: Pick<Estimate, "covariance" | "method" | "findings">): Verdict {
  const findings = [
    ...estimate.findings,
    uncertainty(estimate, "rotation"),
    uncertainty(estimate, "translation"),
  ]
    .sort((a, b) => GRAVEST_FIRST.indexOf(a.level) - GRAVEST_FIRST.indexOf(b.level));
  return { level: findings[0].level, reasons: findings.map(({ reason }) => reason) };
}

/** Gives an estimate its verdict, from the method's own findings and from the covariance. */
export function assess(estimate: Estimate): Result {
  const {
    method,
    variant,
    cameraFromLidar,
    camera,
    lens,
    givenLens,
    lidar,
    noise,
    dummyCameraFromLidar,
    covariance,
    frames,
  } = estimate;
  const numbers = [...cameraFromLidar.rotation, cameraFromLidar.translation, ...covariance].flat();
  if (!numbers.every(Number.isFinite)) {
    throw new StageError("solving", "the solution is not finite");
  }
  return {
    version: 1,
    method,
    variant,
    ...estimate.replaced && { replaced: estimate.replaced },
    cameraFromLidar,
    lidarFromCamera: invert(cameraFromLidar),
    camera,
    ...lens && { lens },
    ...givenLens && { givenLens },
    ...lidar && { lidar },
    ...noise && { noise },
    ...dummyCameraFromLidar && { dummyCameraFromLidar },
    covariance,
    ...estimate.rig,
    verdict: verdictOf(estimate),
    frames,
  };
}
