/** How a pyramid is placed, simulated and planned for. */
import { median } from "../../estimation/statistics.ts";
import { norm } from "../../geometry/vector.ts";
import type { PyramidFeatures } from "../../methods/pyramid/extract.ts";
import { drawPoses } from "../../simulation/setup.ts";
import { apexOf } from "../../targets/pyramid/apex.ts";
import { type Design, drawRig, type Measured, type MethodStudies } from "../design.ts";
import { heldTargetWords } from "../pose_words.ts";
import { pyramidBound } from "./bound.ts";
import {
  drawPyramidPose,
  PYRAMID_SETUP,
  simulatePyramidFeatures,
  simulatePyramidRecording,
} from "./scene.ts";
import { pyramidPaperRows } from "./table.ts";

/** For a pyramid of the usual shape, as shares of its base's side: its chessboards' reach, and its height. */
const USUAL_SHAPE = { reach: 0.62, height: 0.4 };

const design: Design<PyramidFeatures> = {
  setup: PYRAMID_SETUP,
  usualPoses: 3,
  draw: drawPyramidPose,
  features: (poses, setup, random) => simulatePyramidFeatures(poses, setup, { random }),
  bound: pyramidBound,
  measure({ frames }): Measured {
    const side = median(frames.map(({ seen }) => seen.reach)) / USUAL_SHAPE.reach;
    return {
      boards: frames.flatMap(({ seen }) => seen.faces),
      distances: frames.map(({ seen }) => norm(apexOf(seen.planes))),
      rangeNoises: frames.flatMap(({ candidates }) =>
        candidates[0].faces.map(({ rangeNoise }) => rangeNoise)
      ),
      target: { pyramidSize: [side, USUAL_SHAPE.height * side] },
    };
  },
  describePose: (setup, pose) =>
    heldTargetWords(setup, pose, { name: "pyramid's apex", canSpin: false }),
};

export const pyramidStudies: MethodStudies = {
  kind: "pyramid",
  design,
  example: () => simulatePyramidRecording(),
  randomRig: (random, isVaried) =>
    simulatePyramidRecording(
      drawRig(PYRAMID_SETUP, { random, isVaried, canHang: false }, (setup) =>
        drawPoses(4, () =>
          drawPyramidPose(setup, random))),
    ),
  paperRows: pyramidPaperRows,
};
