/** A camera and a LiDAR on one mount. */
import { Random } from "../estimation/random.ts";
import type { Camera } from "../geometry/camera.ts";
import { type Mat3, multiply, transpose } from "../geometry/matrix3.ts";
import { rotationFromRollPitchYaw } from "../geometry/rotation.ts";
import type { CameraFromLidar, Transform } from "../geometry/transform.ts";
import type { Vec3 } from "../geometry/vector.ts";
import type { Recording, Source } from "../recording/recording.ts";
import type { Image } from "../vision/image.ts";
import { renderImage, type RenderOptions } from "./render.ts";
import type { Scene } from "./scene.ts";

/** From x forward, y left, z up to the camera's x right, y down, z forward. */
export const OPTICAL_FROM_BODY: Mat3 = [[0, -1, 0], [0, 0, -1], [1, 0, 0]];

/** A simulated recording, and beside it the truth, which only evaluations may read. */
export interface Simulation {
  readonly recording: Recording;
  readonly truth: CameraFromLidar;
}

export const SIMULATED_CAMERA: Camera = {
  model: "pinhole",
  width: 960,
  height: 600,
  fx: 640,
  fy: 641,
  cx: 483.2,
  cy: 296.4,
  distortion: [-0.12, 0.04, 0.0004, -0.0003, 0],
};

/**
 * The extrinsic of a LiDAR at `position` in the camera's frame, turned by roll, pitch and yaw from
 * standing upright and facing the same way. A roll of π is upside down.
 */
export function mounting(rollPitchYaw: Vec3, position: Vec3): CameraFromLidar {
  return {
    rotation: multiply(OPTICAL_FROM_BODY, rotationFromRollPitchYaw(rollPitchYaw)),
    translation: position,
  };
}

/** A level camera at a place in the world, looking along the world's x axis. */
export function levelCamera(position: Vec3): Transform<"world", "camera"> {
  return { rotation: transpose(OPTICAL_FROM_BODY), translation: position };
}

/** Data that is simulated each time it is loaded. */
export function simulated<Data>(what: string, make: () => Data): Source<Data> {
  return { name: `simulated ${what}`, load: () => Promise.resolve(make()) };
}

/** The image of frame `index`. Odd random streams are the images', and even ones the LiDAR's. */
export function photograph(
  scene: Scene,
  view: { camera: Camera; worldFromCamera: Transform<"world", "camera"> },
  { index, seed, ...options }: Omit<RenderOptions, "random"> & { index: number; seed: number },
): Source<Image> {
  return simulated(
    `image ${index}`,
    () => renderImage(scene, view, { ...options, random: new Random(seed, 2 * index + 1) }),
  );
}
