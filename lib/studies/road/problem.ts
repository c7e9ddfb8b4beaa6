/** A drive reduced to the few plain arrays that the paper's solver needs. */
import { StageError } from "../../errors.ts";
import { minBy } from "../../estimation/statistics.ts";
import type { Camera } from "../../geometry/camera.ts";
import type { Mat3 } from "../../geometry/matrix3.ts";
import { identity } from "../../geometry/transform.ts";
import { centroid, type Vec3 } from "../../geometry/vector.ts";
import type { RoadFeatures } from "../../methods/road/extract.ts";
import type { RoadMatch } from "../../methods/road/match.ts";
import { type PaperFrame, paperFrames, type PaperOptions } from "../../methods/road/paper.ts";
import { guessedPose, translationGuess } from "../../methods/road/prior.ts";
import { closedForms, middleOf } from "../../methods/road/three_lines.ts";

/** Three parallel lines that both sensors see in one frame. */
export interface LaneSighting {
  /** The unit ray to the vanishing point, in the camera's frame. */
  readonly vanishing: Vec3;
  /** The lines' unit direction and the road's normal, in the LiDAR's frame. */
  readonly direction: Vec3;
  readonly up: Vec3;
  /** For each line: a point on it in the LiDAR's frame, and the camera's unit ray to some point on it. */
  readonly lines: readonly { readonly point: Vec3; readonly ray: Vec3 }[];
}

export interface RoadProblem {
  readonly camera: Camera;
  readonly lanes: LaneSighting;
  /** The translation as it was measured by hand, or else zero. */
  readonly guess: Vec3;
  readonly frames: readonly PaperFrame[];
}

/** The outer two and the middle one of the lines of the frame that shows them best, and their closed form. */
export function threeLanes(
  { pairs: frames, lines }: RoadMatch,
  features: RoadFeatures,
): { lanes: LaneSighting; closedForm?: Mat3 } {
  const members = lines[0]?.members.filter(({ pairs }) => pairs.length >= 3) ?? [];
  const best = minBy(members, ({ merit }) => -merit);
  if (!best) {
    throw new StageError("lane lines", "no frame shows three that match between image and cloud");
  }
  const { seen, scanned } = frames.find(({ index }) => index === best.index)!;
  const three = [0, best.pairs.length >> 1, best.pairs.length - 1].map((k) => best.pairs[k]);
  const road = scanned.find((one) => one.lines.includes(three[0].scanned))!;
  const [solution] = closedForms(
    { ...seen!, lines: three.map((pair) => pair.seen) },
    { ...road, lines: three.map((pair) => pair.scanned) },
    // These lines are already matched, so no solution need be refused for its translation.
    { ...translationGuess(features), sigma: Infinity },
  );
  return {
    lanes: {
      vanishing: seen!.direction,
      direction: road.direction,
      up: road.up,
      lines: three.map((pair) => ({
        point: centroid(pair.scanned.points),
        ray: middleOf(pair.seen),
      })),
    },
    closedForm: solution?.cameraFromLidar.rotation,
  };
}

/** What the paper's solver starts from: three lane lines, a guess, and both sides of the edge score. */
export function roadProblem(
  match: RoadMatch,
  features: RoadFeatures,
  options: PaperOptions = {},
): RoadProblem {
  const { rotation } = match.lines[0]?.cameraFromLidar ?? identity();
  return {
    camera: features.camera,
    lanes: threeLanes(match, features).lanes,
    guess: guessedPose(translationGuess(features), rotation).translation,
    frames: paperFrames(features, options),
  };
}
