/** Experiments on what to record. */
import { solveFeatures } from "../calibrate.ts";
import { spreadOf } from "../estimation/covariance.ts";
import { Random } from "../estimation/random.ts";
import type { Sample } from "../figures/sample.ts";
import { type CameraFromLidar, perturb } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import type { Result } from "../quality/result.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";
import {
  bestCandidate,
  type Candidate,
  drawCandidates,
  NOTHING_KNOWN,
  type PlanOptions,
} from "./advice.ts";
import { cramerRaoBound } from "./bound.ts";
import { randomPoses, simulateFeatures } from "./designs.ts";
import { measure, runStudy, type StudyOptions } from "./study.ts";

/** The mounting as its owner would know it from a drawing. */
function roughly(truth: CameraFromLidar): CameraFromLidar {
  return perturb(truth, [0.02, -0.02, 0.02, 0.02, 0.02, -0.02]);
}

/**
 * `advised` poses against as many, and twice as many, random ones. The advice
 * follows each result's covariance, and knows the mounting only to a few degrees and centimetres.
 */
export function adviceStudy(
  options: StudyOptions & PlanOptions & { readonly setup: Setup; readonly advised?: number },
): Promise<Sample[]> {
  const { advised = 5 } = options;
  // The simulated intrinsics are exact, and the solver is told so.
  const setup = {
    ...options.setup,
    camera: { ...options.setup.camera, sigma: { focal: 0, centre: 0 } },
  };
  const truth = setup.cameraFromLidar;
  const initial = { cameraFromLidar: roughly(truth) };
  // Every ten trials get new candidates, so that no one plan's luck decides the study.
  const groups: Candidate[][] = [];
  const candidatesFor = (group: number): Candidate[] =>
    groups[group] ??= drawCandidates({ ...setup, ...initial }, {
      ...options,
      seed: 1000 * (options.seed ?? 1) + group,
    });
  return runStudy("Advised against random", (random, trial) => {
    const candidates = candidatesFor(Math.floor(trial / 10));
    const solve = (poses: readonly TargetPose[], seed: number): Result =>
      solveFeatures({ ...simulateFeatures(setup, poses, new Random(seed)), initial });
    // One seed for all solves of a plan, so that a pose once recorded keeps its noise.
    const seed = random.integer(1e9);
    const drawn = randomPoses(setup, 2 * advised, random);
    const follow = (): CameraFromLidar => {
      const poses = [bestCandidate(candidates, NOTHING_KNOWN).pose];
      while (poses.length < advised) {
        const left = candidates.filter(({ pose }) => !poses.includes(pose));
        poses.push(bestCandidate(left, solve(poses, seed).covariance).pose);
      }
      return solve(poses, seed).cameraFromLidar;
    };
    return [
      measure({ series: "advised", x: advised, truth }, follow),
      ...[advised, 2 * advised].map((x) =>
        measure(
          { series: "random", x, truth },
          () => solve(drawn.slice(0, x), seed).cameraFromLidar,
        )
      ),
    ];
  }, options);
}

/** A plan for one value of `x`: a setup, and its poses or how many to draw at random. */
export interface PlanAt {
  readonly x: number;
  readonly setup: Setup;
  readonly poses: number | readonly TargetPose[];
}

/** Both variants beside the Cramér-Rao bound, for each of some plans. */
export function boundStudy(
  options: StudyOptions & { readonly plans: readonly PlanAt[] },
): Promise<Sample[]> {
  return runStudy(
    "Errors beside the bound",
    (random) =>
      options.plans.flatMap(({ x, setup, poses: plan }) => {
        const poses = typeof plan === "number" ? randomPoses(setup, plan, random) : plan;
        const truth = setup.cameraFromLidar;
        // A rough mounting is told, to break a symmetric tie.
        const features = {
          ...simulateFeatures(setup, poses, random),
          initial: { cameraFromLidar: roughly(truth) },
        };
        const solved = (["paper", "best"] as const).map((variant) =>
          measure(
            { series: variant, x, truth },
            () => solveFeatures(features, { variant }).cameraFromLidar,
          )
        );
        if (features.frames.length === 0) return solved;
        const bound = spreadOf(cramerRaoBound(setup, poses, random));
        return [...solved, {
          series: "bound",
          x,
          ...bound,
          relativeTranslation: bound.translation / norm(truth.translation),
        }];
      }),
    options,
  );
}
