/** From a drive's raw images and sweeps to lines and edges. */
import { InputError, StageError } from "../../errors.ts";
import type { Camera } from "../../geometry/camera.ts";
import type { Plane } from "../../geometry/plane.ts";
import { dot, scale } from "../../geometry/vector.ts";
import { pointAt, type PointCloud } from "../../lidar/cloud.ts";
import { findGround, type GroundOptions, heightsAbove } from "../../lidar/ground.ts";
import { organiseSweep, type Sweep } from "../../lidar/sweep.ts";
import { forEachFrame, offload, plainOptions } from "../../recording/each_frame.ts";
import type { Features } from "../../recording/estimate.ts";
import {
  bothSources,
  chosenFrames,
  cloudSource,
  type Frame,
  type FrameOptions,
  imageSource,
  type Recording,
} from "../../recording/recording.ts";
import { type Image, imagePyramid, toGray } from "../../vision/image.ts";
import { type CameraRoad, cameraRoadFromPixels, findCameraRoad } from "./camera_lines.ts";
import { type EdgePoint, findDepthEdges } from "./depth_edges.ts";
import { edgeMaps } from "./edge_maps.ts";
import { findLidarRoads, type LidarRoad } from "./lidar_lines.ts";
import { findCurbs, findPaint, type Paint } from "./paint.ts";
import type { ScoredFrame } from "./score.ts";

/** In metres: as far as a road is one plane. */
const GROUND_REACH = 25;

export interface RoadFrame extends ScoredFrame {
  readonly index: number;
  /** The image at the size of the finest map. */
  readonly gray: Image;
  readonly ground: Plane<"lidar">;
  readonly seen?: CameraRoad;
  readonly scanned: readonly LidarRoad[];
}

export interface RoadFeatures extends Features<RoadFrame> {
  readonly kind?: "road";
}

export interface RoadExtractOptions extends FrameOptions, Pick<GroundOptions, "groundThreshold"> {}

/** What one sweep shows, before any camera is involved. */
export interface SweepFeatures extends Omit<ScoredFrame, "maps"> {
  readonly sweep: Sweep;
  readonly ground: Plane<"lidar">;
  readonly heights: Float32Array;
  readonly paint: Paint;
}

/** A beam is about this wide, so finer pixels add nothing. */
const RESOLUTION = 1 / 750;

/** Finds a sweep's rows, ground, paint and depth edges. */
export function describeSweep(cloud: PointCloud, options: RoadExtractOptions = {}): SweepFeatures {
  const sweep = organiseSweep(cloud);
  const { axis } = sweep;
  const ground = findGround(cloud, { ...options, axis, reach: GROUND_REACH, fit: "least squares" });
  if (!ground) {
    throw new StageError(
      "ground",
      `no ground plane among ${cloud.count} points; check that they are in metres`,
    );
  }
  const heights = heightsAbove(cloud, ground);
  const paint = findPaint(sweep, heights);
  const painted = paint.marks.flatMap(({ members }) =>
    members.map((i): EdgePoint => ({
      point: pointAt(cloud, i),
      kind: "paint",
      jump: 0,
      isOutline: true,
    }))
  );
  const points = [...findDepthEdges(sweep, heights), ...painted];
  return {
    sweep,
    ground,
    heights,
    paint,
    points,
    up: scale(axis, Math.sign(dot(axis, ground.normal))),
  };
}

/** The level of an image's pyramid whose pixels subtend about `resolution`. */
export function grayAt(
  image: Image,
  { fx }: Camera,
  resolution: number,
): { gray: Image; level: number } {
  const levels = imagePyramid(image);
  const level = Math.max(0, Math.min(levels.length - 1, Math.round(Math.log2(fx * resolution))));
  return { gray: levels[level], level };
}

export function describeRoadFrame(
  { image, cloud, lanes }: { image: Image; cloud: PointCloud; lanes?: Frame["lanes"] },
  { camera, ...options }: RoadExtractOptions & { camera: Camera },
): Omit<RoadFrame, "index"> {
  const { sweep, ground, heights, paint, points, up } = describeSweep(cloud, options);
  const { gray, level } = grayAt(image, camera, RESOLUTION);
  return {
    gray,
    maps: edgeMaps(gray, level),
    points,
    up,
    ground,
    seen: lanes ? cameraRoadFromPixels(camera, lanes) : findCameraRoad(gray, { camera, level }),
    scanned: findLidarRoads(cloud, ground, [...paint.marks, ...findCurbs(sweep, heights)]),
  };
}

/** Finds lines, edges and paint in every image and sweep. */
export async function extractRoadFeatures(
  recording: Recording,
  options: RoadExtractOptions = {},
): Promise<RoadFeatures> {
  const { name, camera, initial, frames } = recording;
  if (!camera) throw new InputError(name, "the road method needs the intrinsics in camera");
  const { found, failures } = await forEachFrame(chosenFrames(recording, options), {
    task: "Finding lines and edges",
    source: (index) =>
      bothSources(imageSource(frames[index].image, camera), cloudSource(recording, index)),
    extract: async ([image, cloud], index): Promise<RoadFrame> => ({
      index,
      ...await offload(options, describeRoadFrame, {
        image: toGray(image),
        cloud,
        lanes: frames[index].lanes,
      }, { ...plainOptions(options), camera }),
    }),
  }, options);
  return { kind: "road", camera, initial, frames: [...found.values()], failures };
}
