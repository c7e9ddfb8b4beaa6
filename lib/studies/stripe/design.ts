/** How a stripe is placed, simulated and planned for. */
import { norm } from "../../geometry/vector.ts";
import type { StripeFeatures } from "../../methods/stripe/extract.ts";
import { drawPoses } from "../../simulation/setup.ts";
import { type Design, drawRig, type Measured, type MethodStudies } from "../design.ts";
import { heldTargetWords } from "../pose_words.ts";
import { stripeBound } from "./bound.ts";
import {
  drawStripePose,
  simulateStripeFeatures,
  simulateStripeRecording,
  STRIPE_SETUP,
} from "./scene.ts";
import { stripePaperRows } from "./table.ts";

const design: Design<StripeFeatures> = {
  setup: STRIPE_SETUP,
  usualPoses: 30,
  draw: drawStripePose,
  features: simulateStripeFeatures,
  bound: stripeBound,
  measure({ frames }): Measured {
    const scanned = frames.flatMap((frame) => "pixel" in frame ? [] : frame.scanned.slice(0, 1));
    return {
      boards: [],
      distances: scanned.map(({ edges }) => norm(edges[0])),
      rangeNoises: scanned.map(({ line }) => line.rangeNoise),
    };
  },
  describePose: (setup, pose) => heldTargetWords(setup, pose, { name: "stripe" }),
};

export const stripeStudies: MethodStudies = {
  kind: "stripe",
  design,
  example: () => simulateStripeRecording({ poses: 24, outliers: 0.1 }),
  randomRig: (random, isVaried) =>
    simulateStripeRecording(
      drawRig(STRIPE_SETUP, { random, isVaried }, (setup) =>
        drawPoses(24, () =>
          drawStripePose(setup, random))),
    ),
  paperRows: stripePaperRows,
};
