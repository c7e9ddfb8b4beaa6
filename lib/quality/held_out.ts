/** Cross-validation: how well each frame is predicted by the others, and how much it moves the pose. */
import { orUndefined } from "../errors.ts";
import { indices, rms } from "../estimation/statistics.ts";
import { IDENTITY3 } from "../geometry/matrix3.ts";
import { transformPlane, xyPlane } from "../geometry/plane.ts";
import { type PoseError, poseError } from "../geometry/transform.ts";
import { pointsOf } from "../lidar/cloud.ts";
import { matchBoards } from "../methods/board/match.ts";
import { matchPlanarBoards } from "../methods/board/planar/match.ts";
import { chooseFrames } from "../recording/estimate.ts";
import { planeDistances, type PointsOnPlane } from "../fitting/plane_pose.ts";
import { matchPyramids } from "../methods/pyramid/match.ts";
import { faceCorrespondences } from "../methods/pyramid/paper.ts";
import { type RoadRefit, roadRefit } from "../methods/road/held_out.ts";
import { matchStripes } from "../methods/stripe/match.ts";
import { stripeCorrespondences } from "../methods/stripe/solve.ts";
import { NORMAL_AXES } from "../methods/trihedron/camera_corner.ts";
import { matchCorners } from "../methods/trihedron/match.ts";
import { type AnyFeatures, solveFeatures, type SolveOptions } from "../calibrate.ts";
import type { Result } from "./result.ts";

export interface HeldOutFrame {
  readonly index: number;
  /** The frame's root mean square miss under the result. */
  readonly residual: number;
  /** The same under the pose from the other frames. Absent if they give none. */
  readonly heldOut?: number;
  /** How far that pose is from the result. */
  readonly influence?: PoseError;
}

export interface HeldOut {
  /** Returns miss the camera's planes by metres. For `road`, edges miss by pixels. */
  readonly unit: "m" | "px";
  readonly frames: readonly HeldOutFrame[];
}

/** Each frame's returns with the camera's planes that they should lie on. */
function planesByFrame(
  features: Exclude<AnyFeatures, { kind: "road" }>,
  options: SolveOptions,
): [number, PointsOnPlane[]][] {
  switch (features.kind) {
    case "board":
      return matchBoards(features).pairs.map((
        { index, seen, scanned },
      ) => [index, [{ plane: xyPlane(seen.cameraFromBoard), points: pointsOf(scanned.points) }]]);
    case "planar board":
      return matchPlanarBoards(features).pairs.map((
        { index, seen, scanned },
      ) => [index, [{ plane: xyPlane(seen.cameraFromBoard), points: scanned.points }]]);
    case "stripe":
      return matchStripes(features, options).pairs.map((
        pair,
      ) => [pair.index, stripeCorrespondences([pair], features.camera)]);
    case "pyramid":
      return matchPyramids(features).pairs.map((pair) => [pair.index, faceCorrespondences([pair])]);
    case "trihedron":
      return matchCorners(features, options).pairs.map(({ index, seen, lines }) => [
        index,
        lines.map(({ points }, face) => ({
          plane: transformPlane(seen.cameraFromCorner, {
            normal: IDENTITY3[NORMAL_AXES[face]],
            offset: 0,
          }),
          points,
        })),
      ]);
  }
}

function refitOf(
  features: AnyFeatures,
  { cameraFromLidar, variant }: Result,
  options: SolveOptions,
): RoadRefit {
  if (features.kind === "road") return roadRefit(features, cameraFromLidar, options);
  // With fewer frames a symmetric tie may come back. It is broken the way that the result has it.
  const guided = { ...features, initial: { cameraFromLidar } };
  const planes = new Map(planesByFrame(guided, options));
  return {
    solve: (frames) => solveFeatures(guided, { ...options, variant, frames }).cameraFromLidar,
    miss: (index, pose) => rms(planeDistances(planes.get(index) ?? [], pose)),
  };
}

/** Leaves out each used frame in turn. With more frames than `folds` (default 30), several go at once. */
export function holdOut(
  features: AnyFeatures,
  result: Result,
  { folds = 30, ...options }: SolveOptions & { readonly folds?: number } = {},
): HeldOut {
  const used = result.frames.filter((frame) => frame.used).map(({ index }) => index);
  const { solve, miss } = refitOf(chooseFrames(features, { frames: used }), result, options);
  const poses = indices(Math.min(folds, used.length)).map((fold) => {
    const others = used.filter((_, k) => k % folds !== fold);
    return others.length > 0 ? orUndefined(() => solve(others)) : undefined;
  });
  const frames = used.map((index, k): HeldOutFrame => {
    const pose = poses[k % folds];
    const residual = miss(index, result.cameraFromLidar);
    return {
      index,
      residual,
      ...pose && { heldOut: miss(index, pose), influence: poseError(pose, result.cameraFromLidar) },
    };
  });
  return {
    unit: features.kind === "road" ? "px" : "m",
    frames: frames.filter(({ residual }) => Number.isFinite(residual)),
  };
}
