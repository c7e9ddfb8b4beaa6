/** The pose between any two sensors of a joint fit, with its covariance. */
import { Matrix } from "ml-matrix";
import { sigmas } from "../estimation/covariance.ts";
import { indices } from "../estimation/statistics.ts";
import type { Camera } from "../geometry/camera.ts";
import { compose, invert, perturb, poseDelta, type Transform } from "../geometry/transform.ts";
import type { SensorPose } from "../recording/sensors.ts";
import { errorOf, type JointFit } from "./joint_fit.ts";
import { sixFrom } from "./layout.ts";

/** The step of the central differences that carry the covariance over, in radians and metres. */
const STEP = 1e-6;

/** `to` and `from` count the cameras first, and then the LiDARs. */
export function sensorPose(
  fit: JointFit,
  { to, from }: { to: number; from: number },
): { pose: SensorPose; covariance: number[][] } {
  const { cameras, lidars } = fit.state;
  const owners = [...fit.layout.cameras, ...fit.layout.lidars];
  const rigFrom = (sensor: number, delta: readonly number[]): Transform<"rig", "sensor"> => {
    const { rotation, translation } = sensor < cameras.length
      ? invert(perturb(cameras[sensor].cameraFromRig, delta))
      : perturb(lidars[sensor - cameras.length], delta);
    return { rotation, translation };
  };
  const poseAt = (column: number, step: number): Transform<"sensor", "sensor"> => {
    const [a, b] = [to, from].map((sensor) =>
      rigFrom(sensor, indices(6).map((i) => sixFrom(owners[sensor].pose)[i] === column ? step : 0))
    );
    return compose(invert(a), b);
  };
  const columns = [to, from].flatMap((sensor) => sixFrom(owners[sensor].pose));
  const slopes = new Matrix(
    columns.map((column) =>
      poseDelta(poseAt(column, -STEP), poseAt(column, STEP)).map((change) => change / (2 * STEP))
    ),
  );
  const { rotation, translation } = poseAt(columns[0], 0);
  return {
    pose: { rotation, translation },
    covariance: slopes.transpose().mmul(new Matrix(errorOf(fit, columns))).mmul(slopes).to2DArray(),
  };
}

/** The intrinsics that go with a camera's pose: those given, or else the estimate with its σ. */
export function returnedCamera(fit: JointFit, camera: number): Camera {
  const { isRefined, camera: given } = fit.rig.cameras[camera];
  if (!isRefined) return given;
  const { lens: { columns }, prior: { terms } } = fit.layout.cameras[camera];
  const spread = sigmas(errorOf(fit, columns));
  const [focal, cx, cy] = ["focal", "cx", "cy"].map((term) => spread[terms.indexOf(term)] ?? 0);
  const refined = fit.state.cameras[camera].camera;
  return { ...refined, sigma: { focal: refined.fx * focal, centre: Math.max(cx, cy) } };
}
