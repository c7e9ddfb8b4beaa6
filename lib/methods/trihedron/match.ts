/**
 * Which line is which face. A scan alone cannot tell the left wall from the right, since turning
 * the LiDAR over swaps them. The trace, the other shots or the sensors' nearness can.
 */
import { indices, mean, minBy, sum } from "../../estimation/statistics.ts";
import { crossSensorCost } from "../../fitting/target_fit.ts";
import { radians } from "../../geometry/angle.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import { type CameraFromLidar, compose, invert, transformPoint } from "../../geometry/transform.ts";
import { centroid, distance, norm } from "../../geometry/vector.ts";
import { type Finding, NoResultError, unmatchedFrames } from "../../recording/estimate.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import { NORMAL_AXES } from "../../targets/trihedron/camera_corner.ts";
import { breakTie, Z_UP } from "../symmetry.ts";
import type { TrihedronFeatures, TrihedronFrame } from "./extract.ts";
import { controlPoints, poseFromLegs, squaredLegs } from "./hu.ts";
import { trihedronModel } from "./model.ts";
import type { TrihedronMatch, TrihedronPair } from "./pair.ts";

const ORDERS = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
const SIGNS = indices(8).map((bits) => [1, 2, 4].map((bit) => bits & bit ? -1 : 1));

/** Every labelling under which each run lies on the real part of its face, seen from the camera's side. */
function labellings({ candidates, ...shot }: TrihedronFrame, maxBaseline: number): TrihedronPair[] {
  const { cameraFromCorner, isConvex } = shot.seen;
  return candidates.flatMap((triple) =>
    ORDERS.flatMap((order) => {
      const lines = order.map((i) => triple[i]);
      const points = controlPoints(lines);
      const squares = squaredLegs(points);
      // Noise can make a short leg imaginary. It is then a start for `best`, which needs no root.
      if (!(Math.min(...squares) > -0.15 * Math.max(...squares))) return [];
      return SIGNS.flatMap((signs) => {
        const cornerFromLidar = poseFromLegs(
          points,
          squares.map((square, i) => signs[i] * Math.sqrt(Math.max(square, 1e-3))),
        );
        const [x, y, z] = cornerFromLidar.translation;
        const middles = lines.map(({ points }) =>
          transformPoint(cornerFromLidar, centroid(points))
        );
        const isOnFaces = middles.every((middle, face) =>
          face === 2
            ? isConvex || middle[0] > 0 && middle[1] > 0
            : middle[face] > 0 && middle[2] > 0
        );
        const isInFront = z > 0 && (isConvex ? x < 0 && y < 0 : x > 0 && y > 0);
        const pose = compose(cameraFromCorner, cornerFromLidar);
        return isOnFaces && isInFront &&
            norm(pose.translation) < maxBaseline + 0.2 * norm([x, y, z])
          ? [{ ...shot, lines, signs, pose }]
          : [];
      });
    })
  );
}

/** How far a shot's returns and trace are from their faces under a pose, over the corner's distance. */
function misfit({ seen, dummy, lines }: TrihedronPair, pose: CameraFromLidar): number {
  const cornerFromLidar = compose(invert(seen.cameraFromCorner), pose);
  const lidarFromCorner = invert(cornerFromLidar);
  const heights = lines.flatMap(({ summary }, face) =>
    summary.map(({ point }) => transformPoint(cornerFromLidar, point)[NORMAL_AXES[face]])
  );
  const traced = (dummy?.trace ?? []).flatMap((own) =>
    own ? [transformPoint(lidarFromCorner, centroid(own.points))[2]] : []
  );
  return mean([...heights, ...traced].map(Math.abs)) / norm(seen.cameraFromCorner.translation);
}

export interface TrihedronMatchOptions {
  /** The farthest that the camera can be from the LiDAR. Default 2 m. */
  readonly maxBaseline?: number;
}

/** One shot's closed form is good to a few degrees, which is a few per cent of the distance. */
const TOLERANCE = 0.03;

/** Labels each scan's lines as the corner's faces, in the way that most shots agree on. */
export function matchCorners(
  features: TrihedronFeatures,
  { maxBaseline = 2 }: TrihedronMatchOptions = {},
): TrihedronMatch {
  const { frames, failures, initial } = features;
  const options = frames.map((frame) => labellings(frame, maxBaseline));
  const readings = options.flat().map(({ pose }) => {
    const pairs = options.flatMap((own) =>
      minBy(
        own,
        (pair) =>
          rotationDistance(pair.pose.rotation, pose.rotation) < radians(25) &&
            misfit(pair, pose) < 3 * TOLERANCE
            ? misfit(pair, pose)
            : Infinity,
      ) ?? []
    );
    const misses = pairs.map((pair) => misfit(pair, pose));
    return {
      pose,
      pairs,
      support: sum(misses.map((miss) => 1 / (1 + (miss / TOLERANCE) ** 2))) /
        (1 + (norm(pose.translation) / 2) ** 2),
    };
  }).filter(({ pairs }) => pairs.length > 0).sort((a, b) => b.support - a.support);
  const unmatched = (pairs: readonly TrihedronPair[]): FrameFailure[] =>
    unmatchedFrames(
      frames,
      pairs,
      (_, k) =>
        options[k].length > 0
          ? "the scan's corner is not where the image and the other shots put it; check that image and scan show the same moment"
          : `no three runs of the scan fit two walls and a floor with the LiDAR within ${maxBaseline} m of the camera; it may miss the floor or a wall`,
    );
  const [first] = readings;
  if (!first) throw new NoResultError([...failures, ...unmatched([])]);

  const isMirror = ({ pairs, pose }: typeof first): boolean =>
    pairs.length === first.pairs.length && pairs.every(({ lines }, k) =>
      lines[2] === first.pairs[k].lines[2]
    ) && rotationDistance(pose.rotation, first.pose.rotation) > Math.PI / 2;
  const mirror = readings.find(isMirror);
  // The closed form is too rough to tell mirror images apart, so both are fitted.
  const costs = mirror && [first, mirror].map(({ pairs, pose }) => {
    const { model, start } = trihedronModel({ pairs, rough: pose }, features);
    return crossSensorCost(model, start);
  });
  const tied = costs
    ? [first, mirror].filter((_, k) => costs[k] < 2 * Math.min(...costs) + 25)
    : [first];
  const [{ pose, pairs }, ...findings]: [typeof first, ...Finding[]] = tied.length > 1
    ? breakTie(tied, { initial, usual: Z_UP })
    : [tied[0]];
  if (
    readings.some((rival) =>
      rival.pairs[0].index === pairs[0].index && rival.support > 0.8 * first.support &&
      distance(centroid(rival.pairs[0].lines[2].points), centroid(pairs[0].lines[2].points)) > 0.3
    )
  ) {
    findings.push({
      level: "weak",
      reason:
        "Something else in the scans fits the corner nearly as well. Add shots from other places.",
    });
  }
  return { pairs, rough: pose, failures: unmatched(pairs), findings };
}
