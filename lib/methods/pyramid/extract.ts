/** From a recording's raw images and clouds to the pyramid's faces in each frame. */
import { forEachFrame, offload, plainOptions } from "../../recording/each_frame.ts";
import type { Features } from "../../recording/estimate.ts";
import {
  chosenFrames,
  cloudSource,
  type FrameOptions,
  type Recording,
} from "../../recording/recording.ts";
import {
  type Lens,
  type LensOptions,
  sightChessboards,
  squareSizeOf,
} from "../../targets/chessboard/sighting.ts";
import {
  type CameraPyramid,
  describePyramid,
  findFaces,
} from "../../targets/pyramid/camera_pyramid.ts";
import { toGray } from "../../vision/image.ts";
import { findLidarPyramids, type LidarPyramid, type LidarPyramidOptions } from "./lidar_pyramid.ts";

export interface PyramidFrame {
  readonly index: number;
  readonly seen: CameraPyramid;
  readonly candidates: readonly LidarPyramid[];
}

export interface PyramidFeatures extends Features<PyramidFrame>, Lens {
  readonly kind?: "pyramid";
  readonly squareSize: number;
}

export interface PyramidExtractOptions extends FrameOptions, LensOptions, LidarPyramidOptions {}

/** Finds three chessboards in every image, calibrates the camera if need be, then searches the clouds. */
export async function extractPyramidFeatures(
  recording: Recording,
  options: PyramidExtractOptions = {},
): Promise<PyramidFeatures> {
  const { initial, frames } = recording;
  const squareSize = squareSizeOf(recording);
  const images = await sightChessboards(chosenFrames(recording, options), {
    camera: recording.camera,
    squareSize,
    source: (index) => frames[index].image,
    find: (image) => offload(options, findFaces, toGray(image)),
  }, options);
  const clouds = await forEachFrame([...images.found.keys()], {
    task: "Finding the pyramid in clouds",
    source: (index) => cloudSource(recording, index),
    async extract(cloud, index): Promise<PyramidFrame> {
      const seen = describePyramid(images.found.get(index)!);
      return {
        index,
        seen,
        candidates: await offload(options, findLidarPyramids, cloud, seen, plainOptions(options)),
      };
    },
  }, options);
  const { camera, terms, given, doubt } = images;
  return {
    kind: "pyramid",
    camera,
    terms,
    given,
    doubt,
    squareSize,
    initial,
    frames: [...clouds.found.values()],
    failures: [...images.failures, ...clouds.failures],
  };
}
