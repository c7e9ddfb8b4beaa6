/** A shot whose scan lines are labelled as the corner's faces. */
import type { PointsOnPlane } from "../../fitting/plane_pose.ts";
import { IDENTITY3 } from "../../geometry/matrix3.ts";
import { transformPlane } from "../../geometry/plane.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import type { ScanLine } from "../../lidar/scan_lines.ts";
import type { Finding } from "../../recording/estimate.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import { NORMAL_AXES } from "../../targets/trihedron/camera_corner.ts";
import type { TrihedronFrame } from "./extract.ts";

/** One shot, with the scan's lines in the order of the corner's faces. */
export interface TrihedronPair extends Omit<TrihedronFrame, "candidates"> {
  readonly lines: readonly ScanLine[];
  /** On which half of its axis each control point lies. */
  readonly signs: readonly number[];
  /** From this shot alone. */
  readonly pose: CameraFromLidar;
}

export interface TrihedronMatch {
  readonly pairs: readonly TrihedronPair[];
  readonly rough: CameraFromLidar;
  readonly failures: readonly FrameFailure[];
  readonly findings: readonly Finding[];
  /** Poses that the match could not rule out. */
  readonly alternatives?: readonly CameraFromLidar[];
}

export function hasTrace({ dummy }: TrihedronPair): boolean {
  return dummy?.trace[0] !== undefined;
}

/** Each run of the scan with the camera's plane of its face. */
export function scanOnFaces({ seen, lines }: TrihedronPair): PointsOnPlane[] {
  return lines.map(({ points }, face) => ({
    plane: transformPlane(seen.cameraFromCorner, {
      normal: IDENTITY3[NORMAL_AXES[face]],
      offset: 0,
    }),
    points,
  }));
}
