/** How a rig is placed before a corner, simulated and planned for. */
import { degrees } from "../../geometry/angle.ts";
import { compose, invert } from "../../geometry/transform.ts";
import type { TrihedronFeatures } from "../../methods/trihedron/extract.ts";
import { matchCorners } from "../../methods/trihedron/match.ts";
import { trihedronRig } from "../../methods/trihedron/model.ts";
import { drawPoses, type Setup, type TargetPose } from "../../simulation/setup.ts";
import { type Design, type MethodStudies, recordRandomRig } from "../design.ts";
import { angleWords } from "../pose_words.ts";
import { drawCornerPose, TRIHEDRON_SETUP } from "./corner.ts";
import { simulateTrihedronFeatures, simulateTrihedronRecording } from "./scene.ts";
import { trihedronPaperRows } from "./table.ts";

function rigWords({ cameraFromLidar }: Setup, pose: TargetPose): string {
  const { rotation, translation: [x, y, height] } = compose(invert(pose), cameraFromLidar);
  const slant = Math.acos(Math.abs(rotation[2][2]));
  return [
    `Put the LiDAR ${Math.hypot(x, y).toFixed(1)} m from the corner's edge and ${
      height.toFixed(2)
    } m above the floor`,
    ...angleWords(Math.atan2(-y, -x) - Math.PI / 4, [
      "# to the right of the diagonal",
      "# to the left of the diagonal",
    ]),
    `facing the edge with its scan slanted ${degrees(slant).toFixed(0)}° down.`,
  ].join(", ");
}

const design: Design<TrihedronFeatures> = {
  setup: TRIHEDRON_SETUP,
  usualPoses: 3,
  draw: drawCornerPose,
  features: (poses, setup, random) =>
    simulateTrihedronFeatures(poses, setup, { random, isImperfect: true }),
  rig: (features, rough) => trihedronRig({ ...matchCorners(features), rough }, features),
  measure: ({ frames, dummyCamera }, cameraFromLidar) => ({
    dummyCamera,
    poses: frames.map(({ seen }) => seen.cameraFromCorner),
    boards: frames.flatMap(({ seen }) => seen.walls),
    distances: frames.map(({ seen }) => {
      const [x, y] = compose(invert(seen.cameraFromCorner), cameraFromLidar).translation;
      return Math.hypot(x, y);
    }),
    rangeNoises: frames.flatMap(({ candidates }) =>
      candidates[0].map(({ rangeNoise }) => rangeNoise)
    ),
  }),
  describePose: rigWords,
};

export const trihedronStudies: MethodStudies = {
  kind: "trihedron",
  design,
  example: () => simulateTrihedronRecording(),
  randomRig: (random, mistake) =>
    mistake === "a bent board" ? undefined : recordRandomRig(TRIHEDRON_SETUP, { random, mistake }, {
      posesFor: (setup) => drawPoses(8, () => drawCornerPose(setup, random)),
      record: simulateTrihedronRecording,
    }),
  paperRows: trihedronPaperRows,
};
