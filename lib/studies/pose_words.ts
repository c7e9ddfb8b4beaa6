/** A pose of the target as an instruction to a person. */
import { clamp } from "../estimation/statistics.ts";
import { degrees } from "../geometry/angle.ts";
import { project } from "../geometry/camera.ts";
import { transpose } from "../geometry/matrix3.ts";
import { norm } from "../geometry/vector.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";

/** For example `20° to the left`; nothing for an angle too small to set by hand. */
export function angleWords(angle: number, [positive, negative]: readonly string[]): string[] {
  const size = 5 * Math.round(Math.abs(degrees(angle)) / 5);
  return size === 0 ? [] : [(angle > 0 ? positive : negative).replace("#", `${size}°`)];
}

/** Directions are as the image shows them. */
export function heldTargetWords(
  { camera }: Setup,
  pose: TargetPose,
  { name, canSpin = true }: { name: string; canSpin?: boolean },
): string {
  const { rotation, translation } = pose;
  const [u, v] = project(camera, translation);
  const third = (share: number): number => clamp(Math.floor(3 * share), 0, 2);
  const place = [["top left", "top", "top right"], ["left", "middle", "right"], [
    "bottom left",
    "bottom",
    "bottom right",
  ]][third(v / camera.height)][third(u / camera.width)];
  const normal = transpose(rotation)[2];
  const lean = (axis: number): number =>
    Math.atan2(normal[axis], normal[2]) - Math.atan2(translation[axis], translation[2]);
  const turns = [
    ...angleWords(lean(0), [
      "turned # with its right side nearer",
      "turned # with its left side nearer",
    ]),
    ...angleWords(lean(1), ["tilted # with its bottom nearer", "tilted # with its top nearer"]),
    ...!canSpin ? [] : angleWords(Math.atan(rotation[1][0] / rotation[0][0]), [
      "spun # clockwise",
      "spun # counter-clockwise",
    ]),
  ];
  return `Hold the ${name} ${
    norm(translation).toFixed(1)
  } m from the camera, at the ${place} of the image (pixel ${u.toFixed(0)}, ${v.toFixed(0)}), ${
    turns.join(", ") || "facing the camera"
  }.`;
}
