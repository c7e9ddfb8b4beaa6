/** Which run of each 2D scan is the board. Each run proposes poses, and the other frames vote. */
import { levenbergMarquardt } from "../../../estimation/least_squares.ts";
import { indices, minBy, sum, thin } from "../../../estimation/statistics.ts";
import { planesProblem } from "../../../fitting/plane_pose.ts";
import { radians } from "../../../geometry/angle.ts";
import { apply } from "../../../geometry/matrix3.ts";
import { xyPlane } from "../../../geometry/plane.ts";
import { alignDirections } from "../../../geometry/rotation.ts";
import {
  type CameraFromLidar,
  compose,
  invert,
  poseError,
  transformPoint,
} from "../../../geometry/transform.ts";
import {
  centroid,
  cross,
  distance,
  dot,
  length2,
  norm,
  normalize,
  subtract,
  type Vec3,
} from "../../../geometry/vector.ts";
import type { ScanLine } from "../../../lidar/scan_lines.ts";
import { type Finding, NoResultError, unmatchedFrames } from "../../../recording/estimate.ts";
import type { FrameFailure } from "../../../recording/recording.ts";
import { type CameraBoard, outlineSize } from "../../../targets/chessboard/camera_board.ts";
import { breakTie, Z_UP } from "../../symmetry.ts";
import type { PlanarBoardFeatures, PlanarBoardFrame } from "./extract.ts";

export interface PlanarBoardPair {
  readonly index: number;
  readonly seen: CameraBoard;
  readonly scanned: ScanLine;
}

export interface PlanarBoardMatch {
  readonly pairs: readonly PlanarBoardPair[];
  readonly rough: CameraFromLidar;
  readonly failures: readonly FrameFailure[];
  readonly findings: readonly Finding[];
}

interface Reading {
  readonly pose: CameraFromLidar;
  readonly pairs: readonly PlanarBoardPair[];
  readonly support: number;
}

/** How far from the board's middle a run's middle may be: over the board, or over what it hangs on. */
export function leeway({ seen, scanned }: PlanarBoardPair): number {
  return 0.35 * Math.max(length2(outlineSize(seen)), distance(...scanned.ends));
}

/** The run crosses the board's middle along `angle`, and the LiDAR lies towards the camera. */
function propose(
  { seen: { cameraFromBoard }, scanned: { ends } }: PlanarBoardPair,
  angle: number,
): CameraFromLidar {
  const along = normalize(subtract(ends[1], ends[0]));
  const seenAlong = apply(cameraFromBoard.rotation, [Math.cos(angle), Math.sin(angle), 0]);
  const rotation = alignDirections([
    { from: along, to: seenAlong },
    {
      from: normalize(cross(centroid(ends), along)),
      to: normalize(cross(cameraFromBoard.translation, seenAlong)),
    },
  ]);
  return {
    rotation,
    translation: subtract(cameraFromBoard.translation, apply(rotation, centroid(ends))),
  };
}

/** From 0 to 1: how well a pose lays a run on the board. */
function agreement(pair: PlanarBoardPair, pose: CameraFromLidar, slack: number): number {
  const { seen, scanned: { ends } } = pair;
  const toBoard = compose(invert(seen.cameraFromBoard), pose);
  const moved = ends.map((end) => transformPoint(toBoard, end));
  const length = distance(...ends);
  const size = length2(outlineSize(seen));
  const [x, y, z] = centroid(moved);
  const depth = z / (0.01 + 0.02 * norm(seen.cameraFromBoard.translation));
  const tilt = (moved[1][2] - moved[0][2]) / length / radians(5);
  const aside = Math.hypot(x, y) / leeway(pair);
  const misfit = (depth ** 2 + tilt ** 2) / slack ** 2 + aside ** 2 / slack;
  return Math.exp(-misfit / 2) * Math.sqrt(Math.min(1, 1.5 * length / size, 1.2 * size / length));
}

function vote(frames: readonly PlanarBoardFrame[], pose: CameraFromLidar, slack: number): Reading {
  const votes = frames.flatMap(({ index, seen, candidates }) =>
    minBy(
      candidates.map((scanned) => ({
        pair: { index, seen, scanned },
        fit: agreement({ index, seen, scanned }, pose, slack),
      })),
      ({ fit }) => fit > 0.02 ? -fit : Infinity,
    ) ?? []
  );
  return {
    pose,
    pairs: votes.map(({ pair }) => pair),
    support: sum(votes.map(({ fit }) => fit)) / (1 + norm(pose.translation) ** 2),
  };
}

/** Lays the runs' ends on the boards' planes, and their middles loosely on the boards. */
function refit({ pairs, pose }: Reading): CameraFromLidar {
  const sets = pairs.flatMap((pair) => {
    const { seen: { cameraFromBoard }, scanned: { ends } } = pair;
    const gain = 0.015 / leeway(pair);
    const across = ([[gain, 0, 0], [0, gain, 0]] as Vec3[]).map((axis) =>
      apply(cameraFromBoard.rotation, axis)
    )
      .map((normal) => ({
        plane: { normal, offset: -dot(normal, cameraFromBoard.translation) },
        points: [centroid(ends)],
      }));
    return [{ plane: xyPlane(cameraFromBoard), points: ends }, ...across];
  });
  const nearness = ([[0.03, 0, 0], [0, 0.03, 0], [0, 0, 0.03]] as Vec3[]).map((normal) => ({
    plane: { normal, offset: 0 },
    points: [[0, 0, 0] as const],
  }));
  return levenbergMarquardt(planesProblem([...sets, ...nearness]), pose, { tolerance: 1e-4 }).state;
}

function distinct(readings: readonly Reading[]): Reading[] {
  const kept: Reading[] = [];
  for (const reading of readings.toSorted((a, b) => b.support - a.support)) {
    if (
      reading.pairs.length > 0 && kept.length < 16 &&
      kept.every(({ pose }) => poseError(pose, reading.pose).rotation > radians(15))
    ) kept.push(reading);
  }
  return kept;
}

export function matchPlanarBoards(
  { frames, failures, initial }: PlanarBoardFeatures,
): PlanarBoardMatch {
  const voters = thin(frames, 12);
  const proposals = thin(frames, 4).flatMap(({ index, seen, candidates }) =>
    candidates.flatMap((scanned) =>
      indices(12).map((k) => vote(voters, propose({ index, seen, scanned }, k * Math.PI / 6), 4))
    )
  );
  const [first, ...others] = distinct(
    distinct(proposals).map((start) =>
      [4, 3, 2, 1.5].reduce((reading, slack) => vote(frames, refit(reading), slack), start)
    ),
  );
  const unmatched = (pairs: readonly PlanarBoardPair[]): FrameFailure[] =>
    unmatchedFrames(
      frames,
      pairs,
      () =>
        "no straight run of the scan is where the image and the other frames put the board; check that the scan crosses it, at the same moment",
    );
  if (!first) throw new NoResultError([...failures, ...unmatched([])]);
  const tied = [first, ...others.filter(({ support }) => support > 0.85 * first.support)];
  const [{ pairs, pose }, ...findings]: [Reading, ...Finding[]] = tied.length > 1
    ? breakTie(tied, { initial, usual: Z_UP })
    : [first];
  return { pairs, rough: pose, failures: unmatched(pairs), findings };
}
