/** The target methods side by side: a usual setup, random poses, and features without rendering. */
import type { Random } from "../estimation/random.ts";
import { transformPoint } from "../geometry/transform.ts";
import type { Vec3 } from "../geometry/vector.ts";
import type { AnyFeatures } from "../calibrate.ts";
import {
  BOARD_SETUP,
  boardOf,
  drawBoardPose,
  PLANAR_BOARD_SETUP,
  simulateBoardFeatures,
  simulatePlanarBoardFeatures,
} from "./board/features.ts";
import { drawCornerPose, TRIHEDRON_SETUP } from "./trihedron/corner.ts";
import {
  drawPyramidPose,
  PYRAMID_SETUP,
  pyramidFaces,
  simulatePyramidFeatures,
} from "./pyramid/scene.ts";
import {
  drawPoses,
  rectangleCorners,
  type Setup,
  type TargetKind,
  type TargetPose,
} from "../simulation/setup.ts";
import { drawStripePose, simulateStripeFeatures, STRIPE_SETUP } from "./stripe/scene.ts";
import { simulateTrihedronFeatures } from "./trihedron/scene.ts";

interface Design {
  readonly setup: Setup;
  draw(setup: Setup, random: Random): TargetPose | undefined;
  outline(setup: Setup): Vec3[][];
}

const boardOutline = (setup: Setup): Vec3[][] => [rectangleCorners(boardOf(setup).boardSize)];

const DESIGNS: Readonly<Record<TargetKind, Design>> = {
  "board": { setup: BOARD_SETUP, draw: drawBoardPose, outline: boardOutline },
  "planar board": { setup: PLANAR_BOARD_SETUP, draw: drawBoardPose, outline: boardOutline },
  "stripe": {
    setup: STRIPE_SETUP,
    draw: drawStripePose,
    outline: (
      { target },
    ) => [rectangleCorners(target.stripeSize ?? STRIPE_SETUP.target.stripeSize!)],
  },
  "trihedron": {
    setup: TRIHEDRON_SETUP,
    draw: drawCornerPose,
    outline: () =>
      [[0.9, 0], [0, 0.9]].map(([x, y]) => [[0, 0, 0], [x, y, 0], [x, y, 0.9], [0, 0, 0.9]]),
  },
  "pyramid": {
    setup: PYRAMID_SETUP,
    draw: drawPyramidPose,
    outline: ({ target }) =>
      pyramidFaces(target).map(({ targetFromFace, triangle }) =>
        triangle.map((vertex) => transformPoint(targetFromFace, [...vertex, 0]))
      ),
  },
};

/** The target's faces as polygons in its own frame. */
export function targetOutline(setup: Setup): Vec3[][] {
  return DESIGNS[setup.kind].outline(setup);
}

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
