/** How a stripe is placed, simulated and planned for. */
import type { Rig } from "../../fitting/rig.ts";
import { apply, transpose } from "../../geometry/matrix3.ts";
import { type CameraFromLidar, transformPoint } from "../../geometry/transform.ts";
import { centroid, cross, dot, norm, normalize, scale, subtract } from "../../geometry/vector.ts";
import type { StripeFeatures, StripeFrame } from "../../methods/stripe/extract.ts";
import { ordered } from "../../methods/stripe/match.ts";
import { stripeRig } from "../../methods/stripe/model.ts";
import { drawPoses, type TargetPose } from "../../simulation/setup.ts";
import { type Design, type Measured, type MethodStudies, recordRandomRig } from "../design.ts";
import { heldTargetWords } from "../pose_words.ts";
import {
  drawStripePose,
  simulateStripeFeatures,
  simulateStripeRecording,
  STRIPE_SETUP,
} from "./scene.ts";
import { stripePaperRows } from "./table.ts";

/** A sheet that holds the scan's line and the image's. The image's is taken to be square to the line of sight. */
function stripePose(
  { seen: [{ edges: [upper] }], scanned: [{ edges }] }: StripeFrame,
  cameraFromLidar: CameraFromLidar,
): TargetPose {
  const translation = transformPoint(cameraFromLidar, centroid(edges));
  const along = normalize(cross(upper.normal, translation));
  const across = apply(cameraFromLidar.rotation, subtract(edges[1], edges[0]));
  const normal = normalize(cross(along, across));
  const away = scale(normal, Math.sign(dot(normal, translation)));
  return { rotation: transpose([along, cross(away, along), away]), translation };
}

const design: Design<StripeFeatures> = {
  setup: STRIPE_SETUP,
  usualPoses: 30,
  draw: drawStripePose,
  features: simulateStripeFeatures,
  rig({ frames, camera }, rough): Rig {
    const pairs = frames.map((frame) =>
      "pixel" in frame
        ? frame
        : ordered({ ...frame, seen: frame.seen[0], scanned: frame.scanned[0] }, rough)
    );
    return stripeRig({ pairs, rough }, camera);
  },
  measure({ frames }, cameraFromLidar): Measured {
    const scanned = frames.flatMap((frame) => "pixel" in frame ? [] : frame.scanned.slice(0, 1));
    return {
      boards: [],
      poses: frames.flatMap((frame) =>
        "pixel" in frame ? [] : [stripePose(frame, cameraFromLidar)]
      ),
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
  randomRig: (random, mistake) =>
    mistake === "a bent board" ? undefined : recordRandomRig(STRIPE_SETUP, { random, mistake }, {
      posesFor: (setup) => drawPoses(24, () => drawStripePose(setup, random)),
      record: simulateStripeRecording,
    }),
  paperRows: stripePaperRows,
};
