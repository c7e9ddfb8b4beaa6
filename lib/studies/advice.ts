/** What to record: the accuracy that a plan will give, and the pose that would add most. */
import { orUndefined, StageError } from "../errors.ts";
import { type Covariance, type Spread, spreadOf } from "../estimation/covariance.ts";
import { Random } from "../estimation/random.ts";
import { inverted, plus, type Rows } from "../estimation/small_matrix.ts";
import { indices, minBy } from "../estimation/statistics.ts";
import { norm } from "../geometry/vector.ts";
import { methods } from "../methods/registry.ts";
import { type Verdict, verdictOf } from "../quality/result.ts";
import { formatPoseError } from "../quality/summary.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";
import { cramerRaoBound } from "./bound.ts";
import { describePose, randomPoses } from "./designs.ts";

export interface PlanOptions {
  /** How many reachable poses are simulated to choose from. Default 120. */
  readonly candidates?: number;
  readonly seed?: number;
}

export interface Advice {
  readonly pose: TargetPose;
  readonly words: string;
  /** The covariance with that pose added, if the sensors are as good as simulated. */
  readonly covariance: number[][];
}

export interface Prediction extends Spread {
  readonly covariance: number[][];
  /** What the size of that covariance would be called. */
  readonly verdict: Verdict;
}

/** A reachable pose, and the inverse of the covariance that it gives alone. */
export interface Candidate {
  readonly pose: TargetPose;
  readonly information: Rows;
}

/** The covariance before the first pose. */
export const NOTHING_KNOWN: Covariance = indices(6).map((i) => indices(6).map((j) => +(i === j)));

export function drawCandidates(
  setup: Setup,
  { candidates: count = 120, seed = 1 }: PlanOptions,
): Candidate[] {
  const random = new Random(seed);
  // A near target says most, so the nearer poses of a larger draw are tried beside some from anywhere.
  const drawn = randomPoses(setup, 4 * count, random);
  const half = Math.ceil(count / 2);
  const near = drawn.slice(half).sort((a, b) => norm(a.translation) - norm(b.translation)).slice(
    0,
    count - half,
  );
  const candidates = [...drawn.slice(0, half), ...near].flatMap((pose) => {
    const information = orUndefined(() => inverted(cramerRaoBound(setup, [pose], random)));
    return information ? [{ pose, information }] : [];
  });
  if (candidates.length > 0) return candidates;
  throw new StageError(
    "planning",
    `the LiDAR makes out the target in none of ${count} poses; bring it nearer, or use a larger one`,
  );
}

/** Rotation and translation have no common unit, so the product of their spreads is what is made small. */
export function bestCandidate(
  candidates: readonly Candidate[],
  covariance: Covariance,
): Omit<Advice, "words"> {
  const known = inverted(covariance);
  const outcomes = candidates.map(({ pose, information }) => ({
    pose,
    covariance: inverted(plus(known, information)),
  }));
  return minBy(outcomes, (outcome) => {
    const { rotation, translation } = spreadOf(outcome.covariance);
    return rotation * translation;
  })!;
}

/** The reachable pose of the target that most reduces a result's uncertainty. */
export function advisePose(
  setup: Setup,
  { covariance }: { readonly covariance: Covariance },
  options: PlanOptions = {},
): Advice {
  const best = bestCandidate(drawCandidates(setup, options), covariance);
  const [before, after] = [covariance, best.covariance].map(spreadOf).map(formatPoseError);
  return {
    ...best,
    words: `${
      describePose(setup, best.pose)
    } At best that takes the uncertainty from ${before} to ${after}.`,
  };
}

/**
 * Poses to record, before there is any result: each is the best addition to those before it.
 *
 * ```ts
 * import { describePose, planPoses, setupFor } from "boresight/studies";
 *
 * const setup = setupFor("board");
 * for (const pose of planPoses(setup, 3, { candidates: 20 })) console.log(describePose(setup, pose));
 * ```
 */
export function planPoses(setup: Setup, count: number, options: PlanOptions = {}): TargetPose[] {
  let left = drawCandidates(setup, { candidates: Math.max(120, 4 * count), ...options });
  let covariance = NOTHING_KNOWN;
  const poses: TargetPose[] = [];
  while (poses.length < count && left.length > 0) {
    const best = bestCandidate(left, covariance);
    poses.push(best.pose);
    [left, covariance] = [left.filter(({ pose }) => pose !== best.pose), best.covariance];
  }
  return poses;
}

/** The accuracy to expect of a rig from some poses, or from a number of poses taken at random. */
export function predictAccuracy(
  setup: Setup,
  plan: number | readonly TargetPose[],
  { seed = 1 }: Pick<PlanOptions, "seed"> = {},
): Prediction {
  const random = new Random(seed);
  const poses = typeof plan === "number" ? randomPoses(setup, plan, random) : plan;
  const covariance = cramerRaoBound(setup, poses, random);
  const method = methods.get(setup.kind).name;
  return {
    ...spreadOf(covariance),
    covariance,
    verdict: verdictOf({ method, covariance, findings: [] }),
  };
}
