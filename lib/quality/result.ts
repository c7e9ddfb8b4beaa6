/** An estimate with its verdict: what `calibrate` returns, prints and saves. */
import { StageError } from "../errors.ts";
import { weakest } from "../estimation/covariance.ts";
import { degrees, radians } from "../geometry/angle.ts";
import type { Camera } from "../geometry/camera.ts";
import { type CameraFromLidar, invert, type Transform } from "../geometry/transform.ts";
import type { Vec3 } from "../geometry/vector.ts";
import type { Estimate, Finding, FrameReport, Level, Variant } from "../methods/estimate.ts";
import type { Method } from "../methods/recording.ts";

export interface Verdict {
  /** `good` promises that the pose is right to within its stated uncertainty. */
  readonly level: Level;
  /** The gravest first. */
  readonly reasons: readonly string[];
}

export interface Result {
  readonly version: 1;
  readonly method: Method;
  readonly variant: Variant;
  readonly cameraFromLidar: CameraFromLidar;
  readonly lidarFromCamera: Transform<"lidar", "camera">;
  readonly camera: Camera;
  /** 6×6 over (ω, δt) in the camera's axes, where the true pose is `exp(ω) R`, `t + δt`. */
  readonly covariance: number[][];
  readonly verdict: Verdict;
  readonly frames: readonly FrameReport[];
}

const GRAVEST_FIRST: readonly Level[] = ["bad", "weak", "good"];

/** The largest σ of a good result: three of them stay under 1° and 5 cm. Then that of a weak one. */
const LIMITS = {
  rotation: { good: radians(1 / 3), weak: radians(3) },
  translation: { good: 0.05 / 3, weak: 0.15 },
};

function cameraAxis(direction: Vec3): string {
  const sizes = direction.map(Math.abs);
  return ["x (right)", "y (down)", "z (forward)"][sizes.indexOf(Math.max(...sizes))];
}

function uncertainty(covariance: number[][], part: "rotation" | "translation"): Finding {
  const { sigma, direction } = weakest(covariance, part), { good, weak } = LIMITS[part];
  const amount = part === "rotation"
    ? `${degrees(sigma).toFixed(2)}° (1σ), most of all about`
    : `${(1000 * sigma).toFixed(1)} mm (1σ), most of all along`;
  return {
    level: sigma <= good ? "good" : sigma <= weak ? "weak" : "bad",
    reason: `The ${part} is uncertain by ${amount} the camera's ${cameraAxis(direction)} axis.`,
  };
}

/** Gives an estimate its verdict, from the method's own findings and from the covariance. */
export function assess(estimate: Estimate): Result {
  const { method, variant, cameraFromLidar, camera, covariance, frames } = estimate;
  const numbers = [...cameraFromLidar.rotation, cameraFromLidar.translation, ...covariance].flat();
  if (!numbers.every(Number.isFinite)) {
    throw new StageError("solving", "the solution is not finite");
  }
  const findings = [
    ...estimate.findings,
    uncertainty(covariance, "rotation"),
    uncertainty(covariance, "translation"),
  ].sort((a, b) => GRAVEST_FIRST.indexOf(a.level) - GRAVEST_FIRST.indexOf(b.level));
  return {
    version: 1,
    method,
    variant,
    cameraFromLidar,
    lidarFromCamera: invert(cameraFromLidar),
    camera,
    covariance,
    verdict: { level: findings[0].level, reasons: findings.map(({ reason }) => reason) },
    frames,
  };
}
