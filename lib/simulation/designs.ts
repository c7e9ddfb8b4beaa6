/** The target methods side by side: a usual setup, random poses, and features without rendering. */
import type { Random } from "../estimation/random.ts";
import type { AnyFeatures } from "../quality/calibrate.ts";
import {
  BOARD_SETUP,
  drawBoardPose,
  PLANAR_BOARD_SETUP,
  simulateBoardFeatures,
  simulatePlanarBoardFeatures,
} from "./board_features.ts";
import { drawPyramidPose, PYRAMID_SETUP, simulatePyramidFeatures } from "./pyramid_scene.ts";
import { drawPoses, type Setup, type TargetKind, type TargetPose } from "./setup.ts";
import { drawStripePose, simulateStripeFeatures, STRIPE_SETUP } from "./stripe_scene.ts";
import { drawCornerPose, simulateTrihedronFeatures, TRIHEDRON_SETUP } from "./trihedron_scene.ts";

const DESIGNS: Readonly<
  Record<TargetKind, { setup: Setup; draw(setup: Setup, random: Random): TargetPose | undefined }>
> = {
  "board": { setup: BOARD_SETUP, draw: drawBoardPose },
  "planar board": { setup: PLANAR_BOARD_SETUP, draw: drawBoardPose },
  "stripe": { setup: STRIPE_SETUP, draw: drawStripePose },
  "trihedron": { setup: TRIHEDRON_SETUP, draw: drawCornerPose },
  "pyramid": { setup: PYRAMID_SETUP, draw: drawPyramidPose },
};

/** A usual rig and target for a method, with any changes. */
export function setupFor(kind: TargetKind, changes: Partial<Setup> = {}): Setup {
  return { ...DESIGNS[kind].setup, ...changes };
}

/** Poses that a person could reach and that both sensors see. */
export function randomPoses(setup: Setup, count: number, random: Random): TargetPose[] {
  return drawPoses(count, () => DESIGNS[setup.kind].draw(setup, random));
}

/** Features with the setup's noise. Images are not rendered, so thousands of trials take seconds. */
export function simulateFeatures(
  setup: Setup,
  poses: readonly TargetPose[],
  random: Random,
): Exclude<AnyFeatures, { kind: "road" }> {
  const { kind } = setup;
  switch (kind) {
    case "board":
      return { kind, ...simulateBoardFeatures(poses, setup, random) };
    case "planar board":
      return { kind, ...simulatePlanarBoardFeatures(poses, setup, random) };
    case "stripe":
      return { kind, ...simulateStripeFeatures(poses, setup, random) };
    case "trihedron":
      return { kind, ...simulateTrihedronFeatures(poses, setup, { random, isImperfect: true }) };
    case "pyramid":
      return { kind, ...simulatePyramidFeatures(poses, setup, { random }) };
  }
}
