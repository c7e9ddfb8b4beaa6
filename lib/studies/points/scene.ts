/** Simulated clicks. */
import { Random } from "../../estimation/random.ts";
import { indices } from "../../estimation/statistics.ts";
import { type Camera, unproject } from "../../geometry/camera.ts";
import { type CameraFromLidar, invert, transformPoint } from "../../geometry/transform.ts";
import { addScaled, addScaled2, scale, type Vec2 } from "../../geometry/vector.ts";
import type { PointPixelPair, Recording } from "../../recording/recording.ts";
import { mounting } from "../../simulation/rig.ts";

export interface PairsSceneOptions {
  /** Default 20. */
  readonly count?: number;
  /** So many of the first pairs get a pixel half an image to the side. Default 0. */
  readonly wrong?: number;
  /** The nearest and the farthest point, in metres. Default 2 and 15. */
  readonly ranges?: Vec2;
  /** Of a click in the image, in pixels. Default 1. */
  readonly pixelNoise?: number;
  /** Of a click in the cloud, in metres. Default 0.015. */
  readonly pointNoise?: number;
  readonly cameraFromLidar?: CameraFromLidar;
  readonly seed?: number;
}

const CAMERA: Camera = {
  model: "pinhole",
  width: 1280,
  height: 720,
  fx: 900,
  fy: 900,
  cx: 639.5,
  cy: 359.5,
  distortion: [0, 0, 0, 0, 0],
};

/** A recording of pairs all over the image, with the pose that made them. */
export function simulatePairs(
  options: PairsSceneOptions = {},
): { recording: Recording; truth: CameraFromLidar } {
  const { count = 20, wrong = 0, ranges: [near, far] = [2, 15], seed = 1 } = options;
  const { pixelNoise = 1, pointNoise = 0.015 } = options;
  const { cameraFromLidar: truth = mounting([0.02, -0.05, 0.1], [0.1, -0.15, -0.1]) } = options;
  const random = new Random(seed);
  const pointPairs = indices(count).map((k): PointPixelPair => {
    const pixel: Vec2 = [
      random.uniform(10, CAMERA.width - 10),
      random.uniform(10, CAMERA.height - 10),
    ];
    const range = near * (far / near) ** random.uniform(0, 1);
    const point = transformPoint(invert(truth), scale(unproject(CAMERA, pixel)!, range));
    return {
      point: addScaled(point, [random.normal(), random.normal(), random.normal()], pointNoise),
      pixel: k < wrong
        ? [(pixel[0] + CAMERA.width / 2) % CAMERA.width, pixel[1]]
        : addScaled2(pixel, [random.normal(), random.normal()], pixelNoise),
    };
  });
  const recording = { name: "simulated pairs", method: "points", camera: CAMERA, target: {} };
  return { recording: { ...recording, frames: [], pointPairs }, truth };
}
