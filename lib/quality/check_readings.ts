/** The slips of convention that turn a right calibration into a wrong matrix. */
import { transpose } from "../geometry/matrix3.ts";
import { type CameraFromLidar, compose, invert, type Transform } from "../geometry/transform.ts";
import { norm, scale } from "../geometry/vector.ts";

export type PoseMistake = "inverted" | "transposed" | "body axes" | "millimetres";

export const MISTAKES: Readonly<Record<PoseMistake, string>> = {
  "inverted":
    "It is inverted: it is lidarFromCamera, which takes the camera's points into the LiDAR's coordinates.",
  "transposed": "Its rotation is transposed, as when a matrix is read column by column.",
  "body axes":
    "It has the camera's body axes (x forward, y left, z up) for the optical ones (x right, y down, z forward).",
  "millimetres": "Its translation is in millimetres, and should be in metres.",
};

/** What a pose would be if these mistakes had been made. */
export interface Reading {
  readonly mistakes: readonly PoseMistake[];
  readonly pose: CameraFromLidar;
}

const OPTICAL_FROM_BODY: Transform<"camera", "camera"> = {
  rotation: [[0, -1, 0], [0, 0, -1], [1, 0, 0]],
  translation: [0, 0, 0],
};
/** In metres. Two sensors of one rig are never farther apart, so a longer translation is in another unit. */
const MAX_TRANSLATION = 10;

function undo({ mistakes, pose }: Reading, mistake: PoseMistake): Reading {
  const { rotation, translation } = {
    "inverted": invert(pose),
    "transposed": { ...pose, rotation: transpose(pose.rotation) },
    "body axes": compose(OPTICAL_FROM_BODY, pose),
    "millimetres": { ...pose, translation: scale(pose.translation, 1e-3) },
  }[mistake];
  return { mistakes: [...mistakes, mistake], pose: { rotation, translation } };
}

/** The pose as given, then under each mistake and each combination of them. */
export function readingsOf(pose: CameraFromLidar): Reading[] {
  const given: Reading = { mistakes: [], pose };
  return (norm(pose.translation) > MAX_TRANSLATION ? [given, undo(given, "millimetres")] : [given])
    .flatMap((reading) => [reading, undo(reading, "inverted"), undo(reading, "transposed")])
    .flatMap((reading) => [reading, undo(reading, "body axes")]);
}
