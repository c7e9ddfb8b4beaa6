/** Kannala and Brandt's fisheye, as OpenCV has it: the image radius is a polynomial in the angle. */
import type { Vec2, Vec3 } from "../vector.ts";
import type { Camera, LensModel, Projection } from "./lens_model.ts";

const MAX_NEWTON_STEPS = 30;
const COEFFICIENTS = ["k1", "k2", "k3", "k4"];

/** The fisheye's image radius, in focal lengths, at an angle off the axis; and its derivative. */
function fisheyeRadius(d: readonly number[], theta: number): Vec2 {
  const k1 = d[0] ?? 0;
  const k2 = d[1] ?? 0;
  const k3 = d[2] ?? 0;
  const k4 = d[3] ?? 0;
  const t = theta * theta;
  return [
    theta * (1 + t * (k1 + t * (k2 + t * (k3 + t * k4)))),
    1 + t * (3 * k1 + t * (5 * k2 + t * (7 * k3 + t * 9 * k4))),
  ];
}

function projectFisheye(camera: Camera, point: Vec3): Projection {
  const x = point[0];
  const y = point[1];
  const z = point[2];
  const { fx, fy } = camera;
  const r = Math.sqrt(x * x + y * y);
  const range2 = r * r + z * z;
  const [radius, slope] = fisheyeRadius(camera.distortion, Math.atan2(r, z));
  const onAxis = r < 1e-9 * z;
  const gain = onAxis ? 1 / z : radius / r;
  const radial = onAxis ? 0 : (slope * z / range2 - gain) / (r * r);
  const axial = -slope / range2;
  return {
    pixel: [fx * gain * x + camera.cx, fy * gain * y + camera.cy],
    jacobian: [
      [fx * (gain + radial * x * x), fx * radial * x * y, fx * axial * x],
      [fy * radial * x * y, fy * (gain + radial * y * y), fy * axial * y],
    ],
  };
}

function unprojectFisheye({ fx, fy, cx, cy, distortion }: Camera, pixel: Vec2): Vec3 | undefined {
  const x = (pixel[0] - cx) / fx;
  const y = (pixel[1] - cy) / fy;
  const target = Math.sqrt(x * x + y * y);
  if (target < 1e-12) return [0, 0, 1];
  let theta = Math.min(target, Math.PI / 2);
  for (let i = 0; i < MAX_NEWTON_STEPS; i++) {
    const [radius, slope] = fisheyeRadius(distortion, theta);
    if (!(slope > 0 && theta < Math.PI)) return undefined;
    theta += (target - radius) / slope;
    if (Math.abs(target - radius) < 1e-10) {
      const gain = Math.sin(theta) / target;
      return [x * gain, y * gain, Math.cos(theta)];
    }
  }
  return undefined;
}

function byCoefficient({ fx, fy }: Camera, name: string, point: Vec3): Vec2 {
  const radius = Math.sqrt(point[0] * point[0] + point[1] * point[1]) || 1e-300;
  const theta = Math.atan2(radius, point[2]);
  let gain = theta / radius;
  for (let order = COEFFICIENTS.indexOf(name); order >= 0; order--) gain *= theta * theta;
  return [fx * gain * point[0], fy * gain * point[1]];
}

/** `distortion` is k1 k2 k3 k4. */
export const fisheyeLens: LensModel = {
  name: "fisheye",
  aliases: ["equidistant"],
  coefficients: COEFFICIENTS,
  maxAngle: Math.PI,
  exportedAs: { openCv: "fisheye", kalibr: "equidistant" },
  project: projectFisheye,
  unproject: unprojectFisheye,
  byCoefficient,
};
