/** The intrinsics that a bag holds for an image topic. */
import { posix } from "node:path";
import { InputError } from "../../../errors.ts";
import type { Camera } from "../../../geometry/camera.ts";
import type { Vec2 } from "../../../geometry/vector.ts";
import { statedCameraOf } from "../../bag/convert.ts";
import type { CameraMessage } from "../../bag/messages.ts";
import { type Bag, sensorTopics } from "../../bag/open.ts";
import { mostAlike, traitsOf } from "../../calibration/camera_names.ts";
import {
  checkImageSize,
  looksRectified,
  toCamera,
  warningsOf,
} from "../../calibration/stated_camera.ts";
import { orProblem } from "../problem.ts";

/** The CameraInfo topics that may be an image topic's: those in the nearest namespace above it. */
export function infoTopicsFor(images: string, infos: readonly string[]): string[] {
  const namespaceOf = (topic: string): string => posix.join("/", posix.dirname(topic), "/");
  const above = infos.filter((info) => {
    const below = posix.join("/", images).replace(namespaceOf(info), "/");
    // `/stereo/camera_info` does not say whether it is of `/stereo/left/image`, nor is it of a depth image.
    const names = traitsOf(posix.dirname(below.replace(/\/(compressed\w*|theora)$/, "")));
    return posix.join("/", images).startsWith(namespaceOf(info)) &&
      names.every((name) => name === undefined || name === "color");
  });
  const deepest = Math.max(...above.map((info) => namespaceOf(info).length));
  return mostAlike(
    above.filter((info) => namespaceOf(info).length === deepest),
    images,
    (info) => info,
  );
}

export async function cameraBeside(
  bag: Bag,
  { images, size, notes }: { images: string; size: Vec2; notes: string[] },
): Promise<Camera | undefined> {
  const { cameras, images: imageTopics } = sensorTopics(bag);
  const infos = cameras.map(({ name }) => name);
  // At the root, a CameraInfo stands above every camera of the bag.
  const isShared = (info: string): boolean =>
    posix.dirname(info).length <= 1 && new Set(imageTopics.map(({ name }) =>
        name.split("/")[1]
      )).size > 1 &&
    images.replace(/\/compressed$/, "").lastIndexOf("/") > 0;
  const own = infoTopicsFor(images, infos).filter((info) => !isShared(info));
  if (own.length !== 1) {
    if (infos.length > 0) {
      notes.push(
        `Passed over ${infos.join(", ")}: ${
          own.length > 1 ? "more than one could be the camera of" : "not in the namespace of"
        } ${images}. Give the intrinsics with --camera.`,
      );
    }
    return undefined;
  }
  for await (const message of bag.messages(own)) {
    const problem = await orProblem(() => {
      const facts = { isRectified: looksRectified(images), size };
      const stated = statedCameraOf(message.decode() as CameraMessage, message.name, facts);
      const camera = toCamera(stated, message.name);
      checkImageSize(camera, size, message.name);
      notes.push(
        `The intrinsics of ${images} are ${stated.keys.join(" and ")} of ${own[0]}.`,
        ...warningsOf(stated),
      );
      return camera;
    });
    if (!(problem instanceof InputError)) return problem;
    notes.push(`Passed over ${problem.message}.`);
    break;
  }
  return undefined;
}
