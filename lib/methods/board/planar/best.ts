/** The `best` variant with a 2D LiDAR: the boards' poses and the extrinsic in one estimate. */
import { indices } from "../../../estimation/statistics.ts";
import { present } from "../../../fitting/diagnosis.ts";
import { describeTargetFit } from "../../../fitting/target_estimate.ts";
import { fitTarget, type TargetStart, weighCorners } from "../../../fitting/target_fit.ts";
import type { TargetModel } from "../../../fitting/target_problem.ts";
import { compose, identity } from "../../../geometry/transform.ts";
import { centroid } from "../../../geometry/vector.ts";
import type { Finding, Fit } from "../../../recording/estimate.ts";
import type { Lens } from "../../../targets/chessboard/sighting.ts";
import type { LossOptions } from "../../method.ts";
import type { PlanarBoardFeatures } from "./extract.ts";
import { leeway, type PlanarBoardMatch } from "./match.ts";

/** A scan gives two numbers per board, so it takes twice three boards for them to check each other. */
const ENOUGH_BOARDS = 6;

export function planarBoardModel(
  { pairs, rough }: Pick<PlanarBoardMatch, "pairs" | "rough">,
  { camera, terms }: Lens,
): { model: TargetModel; start: TargetStart } {
  const model: TargetModel = {
    terms,
    faces: [{ pose: identity(), sigmas: indices(6).map(() => 1e-5) }],
    frames: pairs.map((pair) => [{
      face: 0,
      corners: weighCorners(pair.seen),
      returns: pair.scanned.summary,
      // All frames may cross their boards at the same height, so together they count as one.
      middle: { point: centroid(pair.scanned.ends), sigma: leeway(pair) * Math.sqrt(pairs.length) },
    }]),
  };
  const poses = pairs.map(({ seen }) =>
    compose(seen.cameraFromBoard, identity<"board", "target">())
  );
  return { model, start: { poses, camera, cameraFromLidar: rough } };
}

function checkCount(boards: number): Finding | undefined {
  return boards >= ENOUGH_BOARDS ? undefined : {
    level: "weak",
    reason:
      "A 2D scan gives two numbers per board, so fewer than six boards cannot check each other.",
  };
}

export function fitPlanarBoards(
  match: PlanarBoardMatch,
  features: PlanarBoardFeatures,
  { loss }: LossOptions,
): Fit {
  const { pairs } = match;
  const { model, start } = planarBoardModel(match, features);
  const fit = describeTargetFit(fitTarget({ ...model, loss }, start), {
    features: { ...features, squareSize: features.target.squareSize },
    unmatched: features.frames.length - pairs.length,
    frames: pairs.map(({ index, seen, scanned }) => ({
      index,
      boards: [seen],
      reason: `${seen.corners.points.length} corners; ${scanned.beams.length} returns`,
    })),
  });
  return { ...fit, findings: present([...fit.findings ?? [], checkCount(pairs.length)]) };
}
