/** One simulated recording for each kind of target, and for each lens that sees behind itself. */
import { Random } from "../../estimation/random.ts";
import { radians } from "../../geometry/angle.ts";
import type { Camera } from "../../geometry/camera.ts";
import { panoramaCamera } from "../../geometry/lenses/equirectangular.ts";
import { compose, identity, perturb } from "../../geometry/transform.ts";
import type { Target } from "../../recording/recording.ts";
import type { Simulation } from "../../simulation/rig.ts";
import type { TargetPose } from "../../simulation/setup.ts";
import { FOUR_HOLES } from "./marker_scene.ts";
import { simulateBoardRecording, variedBoardPoses } from "./scene.ts";

/** At two to three metres, the simulated camera needs markers of about these sizes. */
export const SIMULATED_TARGETS: Readonly<
  Record<"charuco" | "aprilgrid" | "markers" | "holes", Target>
> = {
  charuco: { pattern: "charuco", innerCorners: [5, 4], squareSize: 0.15 },
  aprilgrid: { pattern: "aprilgrid", tagGrid: [4, 3], markerSize: 0.16 },
  markers: { pattern: "markers" },
  holes: { pattern: "markers", holes: FOUR_HOLES },
};

export const WIDE_CAMERAS: Readonly<Record<"omni" | "equirectangular", Camera>> = {
  omni: {
    model: "omni",
    width: 1500,
    height: 700,
    fx: 820,
    fy: 821,
    cx: 753,
    cy: 347,
    xi: 1.4,
    distortion: [-0.05, 0.02, 0.0004, -0.0003],
  },
  equirectangular: { ...panoramaCamera(2000, 1000), height: 500, cy: 249.5 },
};

/** How far to each side the board is carried, and how much nearer than usual it is held. */
const WIDEST_BEARING = radians(100);
const NEARER = 0.75;

/** A chessboard carried from behind the camera's left to behind its right. */
export function simulateWideRecording(
  camera: Camera,
  { poses: count = 6, seed = 1 } = {},
): Simulation {
  const poses = variedBoardPoses(count, new Random(seed)).map(
    ({ rotation, translation: [, y, z] }, k) => {
      const turn = perturb(identity<"camera">(), [
        0,
        WIDEST_BEARING * (2 * k / (count - 1) - 1),
        0,
        0,
        0,
        0,
      ]);
      const ahead: TargetPose = { rotation, translation: [0, y, NEARER * z] };
      return compose(turn, ahead);
    },
  );
  return simulateBoardRecording({ camera, poses, seed });
}
