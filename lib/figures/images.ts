/** Images with marks on them, and with a cloud projected onto them. */
import { indices, thin } from "../estimation/statistics.ts";
import { type CameraFromLidar, transformPoint } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import { pointAt, type PointCloud, selectPoints } from "../lidar/cloud.ts";
import type { Calibration } from "../recording/fusion.ts";
import type { Image } from "../vision/image.ts";
import type { ImageMarks, ImageView } from "./figure.ts";

const MAX_OVERLAY_POINTS = 40_000;

/** A zoomable image with marks on it. */
export function imageView(
  image: Image,
  { title, marks = [] }: { title: string; marks?: readonly ImageMarks[] },
): ImageView {
  return { figure: "image", title, image, marks };
}

/** The cloud on the photo, with a wipe against `before` and sliders that nudge the pose. */
export function overlayView(
  { image, cloud }: { image: Image; cloud: PointCloud },
  { camera, cameraFromLidar }: Calibration,
  { title = "The cloud on the image", before }: { title?: string; before?: CameraFromLidar } = {},
): ImageView {
  const ahead = indices(cloud.count).filter((i) => {
    const point = transformPoint(cameraFromLidar, pointAt(cloud, i));
    return point[2] > (camera.model === "fisheye" ? -0.3 : 0.2) * norm(point);
  });
  const positions = new Float32Array(
    selectPoints(cloud, thin(ahead, MAX_OVERLAY_POINTS)).positions,
  );
  return {
    ...imageView(image, { title }),
    projected: { camera, positions, cameraFromLidar, before },
  };
}
