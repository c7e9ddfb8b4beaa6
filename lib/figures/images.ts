/** Images with marks on them, and with a cloud projected onto them. */
import { indices, thin } from "../estimation/statistics.ts";
import { projectVisible } from "../geometry/camera.ts";
import { lenses } from "../geometry/lenses/registry.ts";
import { type CameraFromLidar, transformPoint } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import { pointAt, type PointCloud, selectPoints } from "../lidar/cloud.ts";
import type { Calibration } from "../recording/fusion.ts";
import type { Image } from "../vision/image.ts";
import type { ImageMarks, ImageView } from "./figure.ts";
import { overlayPoints } from "./overlay_points.ts";
import type { PackedImage } from "./pieces.ts";

const MAX_OVERLAY_POINTS = 40_000;
/** Points farther off the optical axis than this are not sent to the page: 78°, or 107°. */
const LEAST_COSINE = { narrow: 0.2, wide: -0.3 };

/** A zoomable image with marks on it. */
export function imageView(
  image: Image | PackedImage,
  { title, marks = [] }: { title: string; marks?: readonly ImageMarks[] },
): ImageView {
  return { figure: "image", title, image, marks };
}

/**
 * The cloud on the photo, with a wipe against `before` and sliders that nudge the pose.
 *
 * ```ts
 * import { calibrate, exampleFolder, loadFrame, openRecording } from "boresight";
 * import { overlayView } from "boresight/figures";
 *
 * const recording = await openRecording(exampleFolder("stripe"));
 * overlayView(await loadFrame(recording, 0), await calibrate(recording)); // A notebook draws it.
 * ```
 */
export function overlayView(
  { image, cloud }: { image: Image | PackedImage; cloud: PointCloud },
  { camera, cameraFromLidar }: Calibration,
  { title = "The cloud on the image", before }: { title?: string; before?: CameraFromLidar } = {},
): ImageView {
  const isWide = lenses.get(camera.model).maxAngle > Math.PI / 2;
  const usual = isWide ? LEAST_COSINE.wide : LEAST_COSINE.narrow;
  const seesBehind = projectVisible(camera, [Math.sqrt(1 - usual ** 2), 0, usual]) && isWide;
  const leastCosine = seesBehind ? -1 : usual;
  const ahead = indices(cloud.count).filter((i) => {
    const point = transformPoint(cameraFromLidar, pointAt(cloud, i));
    return point[2] > leastCosine * norm(point);
  });
  const positions = new Float32Array(
    selectPoints(cloud, thin(ahead, MAX_OVERLAY_POINTS)).positions,
  );
  const projected = { camera, positions, cameraFromLidar, before };
  // The page knows only the built-in lenses, so a user's own gets its points projected here.
  return lenses.isBuiltIn(camera.model)
    ? { ...imageView(image, { title }), projected }
    : imageView(image, { title, marks: overlayPoints(projected, cameraFromLidar).marks });
}
