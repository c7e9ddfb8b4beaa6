/** Which face is which. A pyramid looks alike after a third of a turn, unless its angles differ. */
import { indices, minBy, rms, sum } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { apply, IDENTITY3 } from "../../geometry/matrix3.ts";
import { alignDirections, rotationDistance } from "../../geometry/rotation.ts";
import { type CameraFromLidar, poseError } from "../../geometry/transform.ts";
import { norm, subtract } from "../../geometry/vector.ts";
import { type Finding, unmatchedFrames } from "../../recording/estimate.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import { apexOf, foldAngles, turned } from "../../targets/pyramid/apex.ts";
import type { CameraPyramid } from "../../targets/pyramid/camera_pyramid.ts";
import { breakTie } from "../symmetry.ts";
import type { PyramidFeatures } from "./extract.ts";
import type { LidarFace } from "./lidar_faces.ts";

/** One frame, with the LiDAR's faces in the order of the camera's. */
export interface PyramidPair {
  readonly index: number;
  readonly seen: CameraPyramid;
  readonly scanned: readonly LidarFace[];
}

export interface PyramidMatch {
  readonly pairs: readonly PyramidPair[];
  readonly rough: CameraFromLidar;
  readonly failures: readonly FrameFailure[];
  readonly findings: readonly Finding[];
}

interface Proposal extends PyramidPair {
  readonly pose: CameraFromLidar;
  readonly score: number;
  /** The root mean square difference of the sensors' fold angles. */
  readonly gap: number;
}

function propose(pair: PyramidPair, score: number): Proposal {
  const planes = pair.scanned.map(({ plane }) => plane);
  const wanted = foldAngles(pair.seen.planes);
  const rotation = alignDirections(
    planes.map(({ normal }, i) => ({ from: normal, to: pair.seen.planes[i].normal })),
  );
  const translation = subtract(apexOf(pair.seen.planes), apply(rotation, apexOf(planes)));
  return {
    ...pair,
    score,
    pose: { rotation, translation },
    gap: rms(foldAngles(planes).map((angle, i) => angle - wanted[i])),
  };
}

/** Pairs each cloud's faces with its image's, in the way that most frames agree on. */
export function matchPyramids({ frames, initial }: PyramidFeatures): PyramidMatch {
  const proposals = frames.map(({ index, seen, candidates }) =>
    candidates.flatMap(({ faces, score }) =>
      indices(3).map((turn) => propose({ index, seen, scanned: turned(faces, turn) }, score))
    )
  );
  const readings = proposals.flat().map(({ pose }) => {
    const pairs = proposals.flatMap((own) =>
      minBy(own, (other) => {
        const { rotation, translation } = poseError(other.pose, pose);
        return rotation < radians(6) && translation < 0.12 * norm(apexOf(other.seen.planes))
          ? rotation
          : Infinity;
      }) ?? []
    );
    const support = sum(pairs.map(({ score }) => score)) / (1 + (norm(pose.translation) / 6) ** 2);
    return { pose, pairs, support, gap: rms(pairs.map(({ gap }) => gap)) };
  }).sort((a, b) => b.support - a.support);
  const [first] = readings;
  const sameThings = ({ pairs }: typeof first): boolean =>
    pairs.length === first.pairs.length &&
    pairs.every(({ scanned }, k) => first.pairs[k].scanned.includes(scanned[0]));
  const turns = readings.filter(sameThings).filter(({ pose }, i, all) =>
    all.slice(0, i).every((other) =>
      rotationDistance(other.pose.rotation, pose.rotation) > radians(20)
    )
  );

  // A real LiDAR's angles are off by a degree or more, so only a clear difference rules a turn out.
  const least = Math.min(...turns.map(({ gap }) => gap));
  const tied = turns.filter(({ gap }) => gap < 4 * least + radians(0.7));
  const usual = {
    that: "the sensors' axes are turned least against each other",
    cost: ({ rotation }: CameraFromLidar) => rotationDistance(rotation, IDENTITY3),
  };
  const [{ pose, pairs }, ...findings]: [typeof first, ...Finding[]] = tied.length > 1
    ? breakTie(tied, { initial, usual })
    : [tied[0]];
  const failures = unmatchedFrames(
    frames,
    pairs,
    () =>
      "the cloud's pyramid is not where the image and the other frames put it; check that image and cloud show the same moment",
  );
  return { pairs, rough: pose, failures, findings };
}
