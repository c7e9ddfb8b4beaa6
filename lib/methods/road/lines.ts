/** The lane lines of a whole drive: each frame's poses, and those that frames agree on. */
import { minBy, sum } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import { type CameraFromLidar, meanPose } from "../../geometry/transform.ts";
import { remember } from "../../recording/remember.ts";
import type { RoadFeatures, RoadFrame } from "./extract.ts";
import { translationGuess } from "./prior.ts";
import { type LineSolution, solveLines } from "./three_lines.ts";

/** In metres. Three lines place the camera no better than this, however well it was measured. */
const LEAST_PRIOR_SIGMA = 0.15;

/** Rotations with less support than the first few are mismatches. */
const MAX_ROTATIONS = 6;

/** Frames whose lines give one rotation. */
export interface LineConsensus {
  /** Their mean. */
  readonly cameraFromLidar: CameraFromLidar;
  readonly members: readonly (LineSolution & { readonly index: number })[];
}

/** One frame's lines give the rotation to about this. */
const AGREEMENT = radians(1);

/** Why a frame's lines gave no rotation. */
export function whyNoLines({ seen, scanned }: RoadFrame): string {
  const counts = {
    image: seen?.lines.length ?? 0,
    cloud: Math.max(0, ...scanned.map(({ lines }) => lines.length)),
  };
  const short = Object.entries(counts).find(([, count]) => count < 3);
  return short
    ? `the ${short[0]} shows ${short[1]} of the three parallel lines needed`
    : "no three lines match between image and cloud";
}

function oncePerFrame<One extends { index: number }>(group: readonly One[]): One[] {
  return group.filter(({ index }, k) => index !== group[k - 1]?.index);
}

function solutionsOf(features: RoadFeatures, frame: RoadFrame): LineConsensus["members"] {
  const { index, seen } = frame;
  if (!seen) return [];
  const measured = translationGuess(features);
  const guess = { ...measured, sigma: Math.max(measured.sigma, LEAST_PRIOR_SIGMA) };
  return remember(
    frame,
    { stage: "lines", inputs: guess },
    () =>
      solveLines({ seen, scanned: frame.scanned }, guess).map((solution) => ({
        ...solution,
        index,
      })),
  );
}

/** The rotations that the lines allow, the best supported first. Each frame backs several. */
export function solveRoadLines(features: RoadFeatures): LineConsensus[] {
  const found: LineConsensus[] = [];
  let left = features.frames.flatMap((frame) => solutionsOf(features, frame));
  while (left.length > 0 && found.length < MAX_ROTATIONS) {
    const groups = left.map(({ cameraFromLidar: { rotation } }) =>
      left.filter((other) => rotationDistance(other.cameraFromLidar.rotation, rotation) < AGREEMENT)
    );
    const chosen = minBy(
      groups,
      (group) => -sum(oncePerFrame(group).map(({ merit }) => merit ** 2)),
    )!;
    const members = oncePerFrame(chosen);
    found.push({ cameraFromLidar: meanPose(members.map((one) => one.cameraFromLidar)), members });
    left = left.filter((one) => !chosen.includes(one));
  }
  return found;
}
