import assert from "node:assert/strict";
import * as bs from "boresight";
import { projectWithJacobian } from "../../lib/geometry/camera.ts";
import { addScaled, normalize } from "../../lib/geometry/vector.ts";
import { assertJacobian, assertNear } from "../support/assert.ts";

const base = { width: 1280, height: 720, fx: 700, fy: 710, cx: 630, cy: 370 };
const CAMERAS: bs.Camera[] = [
  { ...base, model: "pinhole", distortion: [-0.2, 0.05, 0.001, -0.002] },
  { ...base, model: "pinhole", distortion: [-0.2, 0.05, 0.001, -0.002, 0.01] },
  { ...base, model: "pinhole", distortion: [0.3, 0.05, 0.001, -0.002, 0.01, 0.5, 0.1, 0.02] },
  { ...base, model: "fisheye", distortion: [-0.05, 0.01, 0.002, -0.001] },
];

Deno.test("every lens model inverts, and has the right derivatives", () => {
  const random = new bs.Random(3);
  for (const camera of CAMERAS) {
    for (let k = 0; k < 20; k++) {
      const point: bs.Vec3 = k ? [random.uniform(-1, 1), random.uniform(-1, 1), 2] : [0, 0, 2];
      assertNear(bs.unproject(camera, bs.project(camera, point))!, normalize(point), 1e-9);
      assertJacobian<bs.Vec3>({
        size: 3,
        evaluate(at, add) {
          const { pixel, jacobian } = projectWithJacobian(camera, at);
          pixel.forEach((value, i) => add(value, [0, 1, 2], jacobian[i]));
        },
        step: (at, [x, y, z]) => addScaled(at, [x, y, z], 1),
      }, point);
    }
  }
});

Deno.test("pixels are those of OpenCV's projectPoints", () => {
  const expected = [[928.315544, 201.880653], [928.374164, 201.847621], [928.236681, 201.925092], [
    917.770975,
    207.843339,
  ]];
  CAMERAS.forEach((camera, i) => assertNear(bs.project(camera, [0.9, -0.5, 2]), expected[i], 1e-5));
});

Deno.test("a point that the distortion would fold back into the image is not visible", () => {
  const camera: bs.Camera = { ...base, model: "pinhole", distortion: [-0.3, 0, 0, 0] };
  assert.ok(Math.abs(bs.project(camera, [1.8, 0, 1])[0] - camera.cx) < 100);
  assert.equal(bs.projectVisible(camera, [1.8, 0, 1]), undefined);
  assert.equal(bs.projectVisible(camera, [0, 0, -1]), undefined);
});
