/** A pose of the target as an instruction to a person. */
import { clamp } from "../estimation/statistics.ts";
import { degrees } from "../geometry/angle.ts";
import { project } from "../geometry/camera.ts";
import { transpose } from "../geometry/matrix3.ts";
import { compose, invert } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";

/** For example `20° to the left`; nothing for an angle too small to set by hand. */
function angleWords(angle: number, [positive, negative]: readonly string[]): string[] {
  const size = 5 * Math.round(Math.abs(degrees(angle)) / 5);
  return size === 0 ? [] : [(angle > 0 ? positive : negative).replace("#", `${size}°`)];
}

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

/** Directions are as the image shows them. */
export function describePose(setup: Setup, pose: TargetPose): string {
  const { kind, camera } = setup;
  const { rotation, translation } = pose;
  if (kind === "trihedron") return rigWords(setup, pose);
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
  const name = {
    "board": "board",
    "planar board": "board",
    "stripe": "stripe",
    "pyramid": "pyramid's apex",
  }[kind];
  const turns = [
    ...angleWords(lean(0), [
      "turned # with its right side nearer",
      "turned # with its left side nearer",
    ]),
    ...angleWords(lean(1), ["tilted # with its bottom nearer", "tilted # with its top nearer"]),
    ...kind === "pyramid" ? [] : angleWords(Math.atan(rotation[1][0] / rotation[0][0]), [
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
