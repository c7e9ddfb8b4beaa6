/** How a rig is placed before a corner, simulated and planned for. */
import { degrees } from "../../geometry/angle.ts";
import { compose, invert } from "../../geometry/transform.ts";
import type { TrihedronFeatures } from "../../methods/trihedron/extract.ts";
import { drawPoses, type Setup, type TargetPose } from "../../simulation/setup.ts";
import { type Design, drawRig, type MethodStudies } from "../design.ts";
import { angleWords } from "../pose_words.ts";
import { trihedronBound } from "./bound.ts";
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
  bound: trihedronBound,
  measure: ({ frames, dummyCamera }, cameraFromLidar) => ({
    dummyCamera,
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
  randomRig: (random, isVaried) =>
    simulateTrihedronRecording(
      drawRig(TRIHEDRON_SETUP, { random, isVaried }, (setup) =>
        drawPoses(4, () =>
          drawCornerPose(setup, random))),
    ),
  paperRows: trihedronPaperRows,
};
