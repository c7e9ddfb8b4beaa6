/** Which returns the camera cannot see, because it stands elsewhere than the LiDAR. */
import { radians } from "../geometry/angle.ts";
import { pixelsPerRadian } from "../geometry/camera.ts";
import { distance, normalize } from "../geometry/vector.ts";
import { pointAt, type PointCloud } from "../lidar/cloud.ts";
import { type Calibration, projectCloud } from "../recording/fusion.ts";

/** How far a return's surface is taken to reach: over half the gap between a sparse LiDAR's rings. */
const SURFACE_REACH = radians(1.2);
/** A return hides another only if its range is under this share of the other's: more than noise. */
const NEARER = 0.85;
/** And only if the camera sees them under this share of the angle that the LiDAR does. */
const CLOSED_UP = 0.7;

/** The indices of the returns that parallax has moved behind a nearer surface. */
export function hiddenPoints(cloud: PointCloud, calibration: Calibration): number[] {
  const focal = pixelsPerRadian(calibration.camera);
  const reach = SURFACE_REACH * focal;
  const stride = Math.ceil(calibration.camera.width / reach) + 3;
  const points = projectCloud(cloud, calibration).map((one) => ({
    ...one,
    ray: normalize(pointAt(cloud, one.index)),
    cell: Math.floor(one.pixel[0] / reach) + stride * Math.floor(one.pixel[1] / reach),
  })).sort((a, b) => a.range - b.range);
  const cells = Map.groupBy(points, ({ cell }) => cell);
  const around = [-stride, 0, stride].flatMap((row) => [row - 1, row, row + 1]);
  return points.filter(({ pixel, range, ray, cell }) =>
    around.some((offset) => {
      for (const other of cells.get(cell + offset) ?? []) {
        if (other.range > NEARER * range) break;
        const gap = Math.hypot(other.pixel[0] - pixel[0], other.pixel[1] - pixel[1]);
        if (gap < reach && gap < CLOSED_UP * focal * distance(ray, other.ray)) return true;
      }
      return false;
    })
  ).map(({ index }) => index);
}
