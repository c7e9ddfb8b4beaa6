/** What an extrinsic is for: putting points on pixels, and pixels on points. */
import { type Camera, projectVisible } from "../geometry/camera.ts";
import { type CameraFromLidar, transformPoint } from "../geometry/transform.ts";
import { norm, type Vec2 } from "../geometry/vector.ts";
import { pointAt, type PointCloud } from "../lidar/cloud.ts";
import type { Image } from "../vision/image.ts";

/** A calibrated rig. A `Result` is one. */
export interface Calibration {
  readonly camera: Camera;
  readonly cameraFromLidar: CameraFromLidar;
}

export interface ProjectedPoint {
  /** In the cloud. */
  readonly index: number;
  readonly pixel: Vec2;
  /** From the camera. */
  readonly range: number;
}

/**
 * The points of a cloud that fall inside the image.
 *
 * ```ts
 * import { calibrate, exampleFolder, openRecording } from "boresight";
 * import { loadFrame, projectCloud } from "boresight/recording";
 *
 * const recording = await openRecording(exampleFolder("stripe"));
 * const { cloud } = await loadFrame(recording, 0);
 * console.log(projectCloud(cloud, await calibrate(recording))[0]);
 * ```
 */
export function projectCloud(
  cloud: PointCloud,
  { camera, cameraFromLidar }: Calibration,
): ProjectedPoint[] {
  const projected: ProjectedPoint[] = [];
  for (let index = 0; index < cloud.count; index++) {
    const point = transformPoint(cameraFromLidar, pointAt(cloud, index));
    const pixel = projectVisible(camera, point);
    if (pixel) projected.push({ index, pixel, range: norm(point) });
  }
  return projected;
}

/**
 * Red, green and blue for each point; `unseen` outside the image. A point that is hidden from the
 * camera takes the colour of what hides it.
 */
export function colorCloud(
  cloud: PointCloud,
  { image, unseen = 90, ...calibration }: Calibration & { image: Image; unseen?: number },
): Uint8Array {
  const colors = new Uint8Array(3 * cloud.count).fill(unseen);
  const { width, channels, data } = image;
  for (const { index, pixel } of projectCloud(cloud, calibration)) {
    const at = channels * (Math.round(pixel[1]) * width + Math.round(pixel[0]));
    for (let c = 0; c < 3; c++) colors[3 * index + c] = data[at + c % channels];
  }
  return colors;
}
