/** Pinhole and fisheye cameras, with OpenCV's distortion models and coefficient order. */
import { norm, normalize, type Vec2, type Vec3 } from "./vector.ts";

/** Axes: x right, y down, z forward. The centre of the top-left pixel is (0, 0). */
export interface Camera {
  readonly model: "pinhole" | "fisheye";
  readonly width: number;
  readonly height: number;
  readonly fx: number;
  readonly fy: number;
  readonly cx: number;
  readonly cy: number;
  /** Pinhole: k1 k2 p1 p2 [k3 [k4 k5 k6]]. Fisheye: k1 k2 k3 k4. Missing terms are zero. */
  readonly distortion: readonly number[];
}

/** A pixel, and the derivatives of its two coordinates by the point in the camera's frame. */
export interface Projection {
  readonly pixel: Vec2;
  readonly jacobian: readonly [Vec3, Vec3];
}

function projectPinhole(camera: Camera, point: Vec3): Projection {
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
  return {
    pixel: [
      fx * (x * gain + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)) + camera.cx,
      fy * (y * gain + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y) + camera.cy,
    ],
    jacobian: [
      [fx * w * xx, fx * w * xy, -fx * w * (xx * x + xy * y)],
      [fy * w * xy, fy * w * yy, -fy * w * (xy * x + yy * y)],
    ],
  };
}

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

function projectFisheye(camera: Camera, [x, y, z]: Vec3): Projection {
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

export function projectWithJacobian(camera: Camera, point: Vec3): Projection {
  return camera.model === "fisheye" ? projectFisheye(camera, point) : projectPinhole(camera, point);
}

/** The pixel of a point in the camera's frame. See {@link projectVisible} for arbitrary points. */
export function project(camera: Camera, point: Vec3): Vec2 {
  return projectWithJacobian(camera, point).pixel;
}

/** The unit ray through a pixel, or nothing where the lens model has no inverse. */
export function unproject(camera: Camera, pixel: Vec2): Vec3 | undefined {
  let x = (pixel[0] - camera.cx) / camera.fx;
  let y = (pixel[1] - camera.cy) / camera.fy;
  if (camera.model === "fisheye") return unprojectFisheye(camera.distortion, x, y);
  for (let i = 0; i < 30; i++) {
    const { pixel: at, jacobian: [a, b] } = projectPinhole(camera, [x, y, 1]);
    const du = pixel[0] - at[0];
    const dv = pixel[1] - at[1];
    const det = a[0] * b[1] - a[1] * b[0];
    if (!(det > 0 && a[0] > 0)) return undefined;
    x += (b[1] * du - a[1] * dv) / det;
    y += (a[0] * dv - b[0] * du) / det;
    if (du * du + dv * dv < 1e-12) return normalize([x, y, 1]);
  }
  return undefined;
}

function unprojectFisheye(distortion: readonly number[], x: number, y: number): Vec3 | undefined {
  const target = Math.sqrt(x * x + y * y);
  if (target < 1e-12) return [0, 0, 1];
  let theta = Math.min(target, Math.PI / 2);
  for (let i = 0; i < 30; i++) {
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

const foldCosines = new WeakMap<Camera, number>();

/** The cosine of the angle off the axis at which the distortion polynomial turns back into the image. */
function foldCosine(camera: Camera): number {
  const known = foldCosines.get(camera);
  if (known !== undefined) return known;
  const step = 0.005;
  const limit = (camera.model === "fisheye" ? Math.PI : Math.PI / 2) - 2 * step;
  const radius = (theta: number): number =>
    project(camera, [Math.sin(theta), 0, Math.cos(theta)])[0];
  let angle = 0;
  while (angle < limit && radius(angle + step) > radius(angle)) angle += step;
  foldCosines.set(camera, Math.cos(angle));
  return Math.cos(angle);
}

/** {@link projectWithJacobian}, or nothing if the point is outside the camera's field of view. */
export function visibleProjection(camera: Camera, point: Vec3): Projection | undefined {
  if (!(point[2] > foldCosine(camera) * norm(point))) return undefined;
  const projection = projectWithJacobian(camera, point);
  const u = projection.pixel[0];
  const v = projection.pixel[1];
  return u >= -0.5 && u < camera.width - 0.5 && v >= -0.5 && v < camera.height - 0.5
    ? projection
    : undefined;
}

/** The pixel of a point, or nothing if the point is outside the camera's field of view. */
export function projectVisible(camera: Camera, point: Vec3): Vec2 | undefined {
  return visibleProjection(camera, point)?.pixel;
}
