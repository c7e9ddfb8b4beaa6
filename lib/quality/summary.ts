/** A result in words and in people's units, for the terminal and for notebooks. */
import { sigmas, spreadOf } from "../estimation/covariance.ts";
import { degrees } from "../geometry/angle.ts";
import { type PoseError, toMatrix, type Transform } from "../geometry/transform.ts";
import { describeFrame } from "../recording/estimate.ts";
import { describeSensor, type Sensor } from "../recording/sensors.ts";
import type { Result } from "./result.ts";

/** For example `0.12°, 3.4 mm`. */
export function formatPoseError({ rotation, translation }: PoseError): string {
  return `${degrees(rotation).toFixed(2)}°, ${(1000 * translation).toFixed(1)} mm`;
}

/** The top three rows of the 4×4 matrix, aligned. */
export function formatMatrix<A extends string, B extends string>(pose: Transform<A, B>): string {
  return toMatrix(pose).slice(0, 3)
    .map((row) => row.map((value) => value.toFixed(6).padStart(11)).join("")).join("\n");
}

/** The standard deviations about, then along, the camera's x, y and z. */
export function formatSigmas({ covariance }: Pick<Result, "covariance">): string[] {
  return sigmas(covariance).map((sigma, i) =>
    i < 3 ? `${degrees(sigma).toFixed(3)}°` : `${(1000 * sigma).toFixed(1)} mm`
  );
}

/** Every sensor of a rig against the first LiDAR. */
function formatRig({ pairs = [] }: Result): string[] {
  const first = pairs[0]?.from;
  const isFirst = ({ kind, name }: Sensor): boolean => kind === first.kind && name === first.name;
  return pairs.filter(({ to, from }) => isFirst(to) || isFirst(from)).flatMap((
    { to, from, pose, covariance },
  ) => [
    "",
    `${describeSensor(to)} from ${describeSensor(from)}, to ${
      formatPoseError(spreadOf(covariance))
    } (1σ)`,
    formatMatrix(pose),
  ]);
}

/** A result as the command line prints it. */
export function formatResult(result: Result): string {
  const { method, variant, verdict, frames } = result;
  const spread = formatSigmas(result);
  const left = frames.filter((frame) => !frame.used);
  return [
    `${verdict.level.toUpperCase()}: ${method} method, ${variant} variant, ` +
    (result.replaced ? `your own ${result.replaced.join(" and ")}, ` : "") +
    `${frames.length - left.length} of ${frames.length} frames`,
    ...verdict.reasons.map((reason) => `  ${reason}`),
    "",
    "cameraFromLidar [R | t], in metres: p_camera = R p_lidar + t",
    formatMatrix(result.cameraFromLidar),
    "lidarFromCamera [R | t], in metres: p_lidar = R p_camera + t",
    formatMatrix(result.lidarFromCamera),
    "",
    `1σ about the camera's x, y, z: ${spread.slice(0, 3).join(", ")}`,
    `1σ along the camera's x, y, z: ${spread.slice(3).join(", ")}`,
    ...formatRig(result),
    ...left.length > 0
      ? ["", "Left out:", ...left.map((frame) => `  ${describeFrame(frame)}`)]
      : [],
  ].join("\n");
}
