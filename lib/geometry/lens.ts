/** A camera's intrinsics as parameters that a solver can move. */
import type { Camera } from "./camera.ts";
import type { Vec2, Vec3 } from "./vector.ts";

/** `focal` scales both focal lengths and `aspect` only fy. A fisheye has k4, and no p1 or p2. */
export const LENS_TERMS = [
  "focal",
  "aspect",
  "cx",
  "cy",
  "k1",
  "k2",
  "k3",
  "k4",
  "p1",
  "p2",
] as const;
export type LensTerm = typeof LENS_TERMS[number];

const PLACES: Readonly<Record<Camera["model"], Partial<Record<LensTerm, number>>>> = {
  pinhole: { k1: 0, k2: 1, p1: 2, p2: 3, k3: 4 },
  fisheye: { k1: 0, k2: 1, k3: 2, k4: 3 },
};

/** The camera with each of `terms` moved by its entry of `delta`, counted from `at`. */
export function moveLens(
  camera: Camera,
  terms: readonly LensTerm[],
  delta: ArrayLike<number>,
  at = 0,
): Camera {
  if (terms.length === 0) return camera;
  const by = (term: LensTerm): number => terms.includes(term) ? delta[at + terms.indexOf(term)] : 0;
  const length = Math.max(camera.distortion.length, camera.model === "fisheye" ? 4 : 5);
  const distortion = Array.from({ length }, (_, i) => camera.distortion[i] ?? 0);
  for (const term of terms) {
    const place = PLACES[camera.model][term];
    if (place !== undefined) distortion[place] += by(term);
  }
  return {
    ...camera,
    fx: camera.fx * Math.exp(by("focal")),
    fy: camera.fy * Math.exp(by("focal") + by("aspect")),
    cx: camera.cx + by("cx"),
    cy: camera.cy + by("cy"),
    distortion,
  };
}

/** The derivative of a point's `pixel` by one term. */
export function lensDerivative(
  camera: Camera,
  term: LensTerm,
  { point, pixel }: { point: Vec3; pixel: Vec2 },
): Vec2 {
  const { fx, fy, cx, cy, distortion: d } = camera;
  if (term === "focal" || term === "aspect") {
    return [term === "focal" ? pixel[0] - cx : 0, pixel[1] - cy];
  }
  if (term === "cx" || term === "cy") return term === "cx" ? [1, 0] : [0, 1];
  const order = Number(term[1]);
  if (camera.model === "fisheye") {
    const radius = Math.hypot(point[0], point[1]) || 1e-300;
    const gain = Math.atan2(radius, point[2]) ** (2 * order + 1) / radius;
    return [fx * gain * point[0], fy * gain * point[1]];
  }
  const x = point[0] / point[2];
  const y = point[1] / point[2];
  const r2 = x * x + y * y;
  if (term === "p1") return [2 * fx * x * y, fy * (r2 + 2 * y * y)];
  if (term === "p2") return [fx * (r2 + 2 * x * x), 2 * fy * x * y];
  const gain = r2 ** order / (1 + r2 * ((d[5] ?? 0) + r2 * ((d[6] ?? 0) + r2 * (d[7] ?? 0))));
  return [fx * gain * x, fy * gain * y];
}
