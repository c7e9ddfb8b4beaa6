/** A rig with its target, and what each target method must offer to be simulated and planned for. */
import { StageError } from "../errors.ts";
import { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import { type Camera, project, projectVisible } from "../geometry/camera.ts";
import {
  type CameraFromLidar,
  compose,
  identity,
  invert,
  perturb,
  type Transform,
  transformPoint,
} from "../geometry/transform.ts";
import type { Vec2, Vec3 } from "../geometry/vector.ts";
import type { PointCloud } from "../lidar/cloud.ts";
import type { FrameFailure } from "../recording/recording.ts";
import { poseBoard, type PosedBoard } from "../targets/chessboard/sighting.ts";
import type { TargetDimensions } from "../targets/target_type.ts";
import { type LidarModel, scanScene } from "./lidar.ts";
import type { Scene } from "./scene.ts";

/** The `kind` of a method with a target, such as `board` or `planar board`. */
export type TargetKind = string;

export interface Setup {
  readonly kind: TargetKind;
  readonly camera: Camera;
  readonly lidar: LidarModel;
  readonly cameraFromLidar: CameraFromLidar;
  /** The infrared camera that sees the beam's trace, if there is one. */
  readonly dummy?: {
    readonly camera: Camera;
    readonly dummyFromCamera: Transform<"camera", "camera">;
  };
  readonly target: TargetDimensions;
  /** The standard deviation of a corner, or of a point on an edge, in pixels. */
  readonly pixelNoise: number;
  /** The nearest and the farthest that the target can be put. */
  readonly distances: Vec2;
  /** What is wrong with the cameras and the target. The LiDAR's flaws are in `lidar`. */
  readonly flaws?: {
    /** The true intrinsics, where `camera` holds the declared ones. */
    readonly camera?: Camera;
    readonly dummyCamera?: Camera;
    /** How far the target moves between image and scan: σ of each angle, and of each length. */
    readonly tremor?: Vec2;
    /** The σ by which an image misplaces each side of a board. */
    readonly sideError?: number;
    /** How far a board's left and right sides stand out of its plane. */
    readonly sag?: number;
  };
  /** For the twin of a recorded rig: the poses that were used, and the noise that their fit measured. */
  readonly recorded?: {
    readonly poses: readonly TargetPose[];
    readonly noise?: Readonly<Record<string, number>>;
  };
}

export type TargetPose = Transform<"camera", "target">;

/** Whether the camera sees all of some points of the target. */
export function isInView(camera: Camera, pose: TargetPose, points: readonly Vec3[]): boolean {
  return points.every((point) => projectVisible(camera, transformPoint(pose, point)));
}

/** A place in the scan's plane, within the camera's view. */
export function placeOnScan({ camera, cameraFromLidar, distances }: Setup, random: Random): Vec3 {
  const [x, y] = cameraFromLidar.rotation[2];
  const half = Math.atan(camera.width / 2 / camera.fx);
  const bearing = Math.atan2(y, x) + random.uniform(-half, half);
  const range = random.uniform(...distances);
  return transformPoint(cameraFromLidar, [range * Math.cos(bearing), range * Math.sin(bearing), 0]);
}

/** The inner corners of a centred chessboard, row by row. */
export function latticeOf([columns, rows]: Vec2, squareSize: number): Vec2[] {
  return Array.from(
    { length: columns * rows },
    (
      _,
      k,
    ) => [
      (k % columns - (columns - 1) / 2) * squareSize,
      (Math.floor(k / columns) - (rows - 1) / 2) * squareSize,
    ],
  );
}

export function seePoint(
  { camera, pixelNoise, flaws }: Pick<Setup, "camera" | "pixelNoise" | "flaws">,
  point: Vec3,
  random: Random,
): Vec2 {
  const [u, v] = project(flaws?.camera ?? camera, point);
  return [u + random.normal(pixelNoise), v + random.normal(pixelNoise)];
}

/** A chessboard as the detector would give it, without rendering. */
export function seeBoard<F extends string>(
  view: Pick<Setup, "camera" | "pixelNoise" | "flaws">,
  { pose, points, heightAt = () => 0 }: {
    pose: Transform<"camera", F>;
    points: readonly Vec2[];
    heightAt?: (x: number) => number;
  },
  random: Random,
): PosedBoard {
  return poseBoard(view.camera, {
    points,
    pixels: points.map(([x, y]) =>
      seePoint(view, transformPoint(pose, [x, y, heightAt(x)]), random)
    ),
  });
}

/** A hand tilts a target more easily than it spins it about the line of sight. */
const SPIN_SHARE = 0.3;

/** Scans a target alone. Its shapes are in its own frame. */
export function scanTarget(
  { lidar, cameraFromLidar, flaws }: Setup,
  { shapes, pose }: { shapes: Scene; pose: TargetPose },
  random: Random,
): PointCloud {
  // Seeded by the pose, so that all faces of a target move together.
  const own = new Random(1e8 * pose.translation[2]);
  const [angle, length] = flaws?.tremor ?? [0, 0];
  const moved = flaws?.tremor
    ? perturb(
      pose,
      indices(6).map((i) => own.normal(i < 3 ? angle * (i === 2 ? SPIN_SHARE : 1) : length)),
    )
    : pose;
  const worldFromLidar = compose(
    compose(identity<"world", "target">(), invert(moved)),
    cameraFromLidar,
  );
  return scanScene(shapes, { lidar, worldFromLidar }, random);
}

/** A target's shapes, put at a place in the world. */
export function placeShapes(shapes: Scene, worldFromTarget: Transform<"world", "target">): Scene {
  const move = compose(worldFromTarget, identity<"target", "world">());
  return shapes.map((shape) => ({ ...shape, worldFromShape: compose(move, shape.worldFromShape) }));
}

/** One frame per pose. A pose in which a stage finds nothing fails as a real frame would. */
export function simulateFrames<Found>(
  poses: readonly TargetPose[],
  frameAt: (pose: TargetPose, index: number) => Found,
): { frames: Found[]; failures: FrameFailure[] } {
  const frames: Found[] = [];
  const failures: FrameFailure[] = [];
  poses.forEach((pose, index) => {
    try {
      frames.push(frameAt(pose, index));
    } catch (error) {
      if (!(error instanceof StageError)) throw error;
      failures.push({ index, stage: error.stage, reason: error.problem });
    }
  });
  return { frames, failures };
}

/** Draws until `draw` gives poses that both sensors can see. */
export function drawPoses(count: number, draw: () => TargetPose | undefined): TargetPose[] {
  const poses: TargetPose[] = [];
  for (let tries = 0; poses.length < count; tries++) {
    if (tries > 2000 * (poses.length + 1)) {
      throw new StageError(
        "planning",
        "no pose of the target within the given distances is in view of both sensors",
      );
    }
    const pose = draw();
    if (pose) poses.push(pose);
  }
  return poses;
}
