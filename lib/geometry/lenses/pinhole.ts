/** The pinhole camera with OpenCV's radial and tangential distortion. */
import { normalize, type Vec2, type Vec3 } from "../vector.ts";
import type { Camera, LensModel, Projection } from "./lens_model.ts";

const MAX_NEWTON_STEPS = 30;
/** Unprojection stops within this distance of the pixel, in pixels. */
const PIXEL_TOLERANCE = 1e-6;

function projectInto(camera: Camera, point: Vec3, out: Float64Array): void {
  const { fx, fy, distortion: d } = camera;
  const k1 = d[0] ?? 0;
  const k2 = d[1] ?? 0;
  const p1 = d[2] ?? 0;
  const p2 = d[3] ?? 0;
  const k3 = d[4] ?? 0;
  const k4 = d[5] ?? 0;
  const k5 = d[6] ?? 0;
  const k6 = d[7] ?? 0;
  const w = 1 / point[2];
  const x = point[0] * w;
  const y = point[1] * w;
  const r2 = x * x + y * y;
  const denominator = 1 + r2 * (k4 + r2 * (k5 + r2 * k6));
  const gain = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / denominator;
  const slope = (k1 + r2 * (2 * k2 + 3 * k3 * r2) - gain * (k4 + r2 * (2 * k5 + 3 * k6 * r2))) /
    denominator;
  const xx = gain + 2 * x * x * slope + 2 * p1 * y + 6 * p2 * x;
  const xy = 2 * (x * y * slope + p1 * x + p2 * y);
  const yy = gain + 2 * y * y * slope + 6 * p1 * y + 2 * p2 * x;
  out[0] = fx * (x * gain + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)) + camera.cx;
  out[1] = fy * (y * gain + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y) + camera.cy;
  out[2] = fx * w * xx;
  out[3] = fx * w * xy;
  out[4] = -fx * w * (xx * x + xy * y);
  out[5] = fy * w * xy;
  out[6] = fy * w * yy;
  out[7] = -fy * w * (xy * x + yy * y);
}

const flat = new Float64Array(8);

function projectPinhole(camera: Camera, point: Vec3): Projection {
  projectInto(camera, point, flat);
  return {
    pixel: [flat[0], flat[1]],
    jacobian: [[flat[2], flat[3], flat[4]], [flat[5], flat[6], flat[7]]],
  };
}

/** Newton's method. It gives up where the distortion folds the image back on itself. */
function unprojectPinhole(camera: Camera, pixel: Vec2): Vec3 | undefined {
  let x = (pixel[0] - camera.cx) / camera.fx;
  let y = (pixel[1] - camera.cy) / camera.fy;
  for (let i = 0; i < MAX_NEWTON_STEPS; i++) {
    const { pixel: at, jacobian: [a, b] } = projectPinhole(camera, [x, y, 1]);
    const du = pixel[0] - at[0];
    const dv = pixel[1] - at[1];
    const det = a[0] * b[1] - a[1] * b[0];
    if (!(det > 0 && a[0] > 0)) return undefined;
    x += (b[1] * du - a[1] * dv) / det;
    y += (a[0] * dv - b[0] * du) / det;
    if (du * du + dv * dv < PIXEL_TOLERANCE ** 2) return normalize([x, y, 1]);
  }
  return undefined;
}

function byCoefficient({ fx, fy, distortion: d }: Camera, name: string, point: Vec3): Vec2 {
  const x = point[0] / point[2];
  const y = point[1] / point[2];
  const r2 = x * x + y * y;
  if (name === "p1") return [2 * fx * x * y, fy * (r2 + 2 * y * y)];
  if (name === "p2") return [fx * (r2 + 2 * x * x), 2 * fy * x * y];
  const power = name === "k1" ? r2 : name === "k2" ? r2 * r2 : r2 * r2 * r2;
  const gain = power / (1 + r2 * ((d[5] ?? 0) + r2 * ((d[6] ?? 0) + r2 * (d[7] ?? 0))));
  return [fx * gain * x, fy * gain * y];
}

/** `distortion` is k1 k2 p1 p2 [k3 [k4 k5 k6]]. The rational model's last three are never estimated. */
export const pinholeLens: LensModel = {
  name: "pinhole",
  aliases: ["plumb_bob", "rational_polynomial", "radtan"],
  coefficients: ["k1", "k2", "p1", "p2", "k3"],
  coefficientCounts: [4, 5, 8],
  maxAngle: Math.PI / 2,
  exportedAs: { openCv: "pinhole", kalibr: "radtan" },
  project: projectPinhole,
  projectInto,
  unproject: unprojectPinhole,
  byCoefficient,
};
