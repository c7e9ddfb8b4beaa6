/** How a pyramid is placed, simulated and planned for. */
import { median } from "../../estimation/statistics.ts";
import { alignDirections } from "../../geometry/rotation.ts";
import { centroid, norm } from "../../geometry/vector.ts";
import { pyramidRig } from "../../methods/pyramid/best.ts";
import type { PyramidFeatures } from "../../methods/pyramid/extract.ts";
import { matchPyramids } from "../../methods/pyramid/match.ts";
import { drawPoses } from "../../simulation/setup.ts";
import { apexOf } from "../../targets/pyramid/apex.ts";
import { type Design, type Measured, type MethodStudies, recordRandomRig } from "../design.ts";
import { heldTargetWords } from "../pose_words.ts";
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
  rig: (features, rough) => pyramidRig({ ...matchPyramids(features), rough }, features),
  measure({ frames }): Measured {
    const side = median(frames.map(({ seen }) => seen.reach)) / USUAL_SHAPE.reach;
    return {
      poses: frames.map(({ seen: { planes } }) => ({
        // The simulated pyramid's base lies along +z from its apex.
        rotation: alignDirections([{
          from: [0, 0, -1],
          to: centroid(planes.map(({ normal }) => normal)),
        }, { from: [1e-3, 0, 0], to: [1, 0, 0] }]),
        translation: apexOf(planes),
      })),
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
  randomRig: (random, mistake) =>
    mistake === "a bent board"
      ? undefined
      : recordRandomRig(PYRAMID_SETUP, { random, mistake, canHang: false }, {
        posesFor: (setup) => drawPoses(4, () => drawPyramidPose(setup, random)),
        record: simulatePyramidRecording,
      }),
  paperRows: pyramidPaperRows,
};
