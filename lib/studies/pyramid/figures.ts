/** The figures of the pyramid method. */
import { indices, quantile, rms, thin } from "../../estimation/statistics.ts";
import { table } from "../../figures/cards.ts";
import { axesLayers, cloudView, pointsLayer } from "../../figures/clouds.ts";
import { colorRange, COLORS, PALETTE, rampColor, SEQUENTIAL } from "../../figures/colors.ts";
import { type CloudView, type Group, group, type ImageView } from "../../figures/figure.ts";
import { imageView } from "../../figures/images.ts";
import { cornerMarks } from "../../figures/parts.ts";
import { histogram } from "../../figures/plots.ts";
import { planeDistances } from "../../fitting/plane_pose.ts";
import { type Camera, project } from "../../geometry/camera.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { centroid, dot, scale, type Vec3 } from "../../geometry/vector.ts";
import { cloudFromPoints, type PointCloud, pointsOf, selectPoints } from "../../lidar/cloud.ts";
import type { RangeImage } from "../../lidar/range_image.ts";
import type { LidarPyramid } from "../../methods/pyramid/lidar_pyramid.ts";
import type { PyramidPair } from "../../methods/pyramid/match.ts";
import { faceCorrespondences } from "../../methods/pyramid/paper.ts";
import type { Calibration } from "../../recording/fusion.ts";
import { apexFrame, apexOf } from "../../targets/pyramid/apex.ts";
import type { CameraPyramid } from "../../targets/pyramid/camera_pyramid.ts";
import type { Image } from "../../vision/image.ts";

/** A range image in false colours. Dropouts are black. */
export function rangeImageView({ width, height, data }: RangeImage): ImageView {
  const [near, far] = colorRange(data.filter((value) => value > 0));
  const rgb = new Uint8Array(3 * data.length);
  data.forEach((value, i) =>
    value > 0 && rgb.set(rampColor(SEQUENTIAL, (far - value) / (far - near)), 3 * i)
  );
  return imageView({ width, height, channels: 3, data: rgb }, {
    title: "The range image: near is yellow",
  });
}

/** The three chessboards, and the apex in which their planes meet. */
export function pyramidImageView(
  image: Image,
  { seen, camera }: { seen: CameraPyramid; camera: Camera },
): ImageView {
  return imageView(image, {
    title: "What the camera finds",
    marks: [...cornerMarks(seen.faces, "face"), {
      name: "apex",
      style: "points",
      size: 8,
      color: COLORS.red,
      pixels: [project(camera, apexOf(seen.planes))],
    }],
  });
}

/** A whole cloud, the three faces that were found in it, and their apex frame. */
export function pyramidCloudView(
  cloud: PointCloud,
  [{ faces }, ...others]: readonly LidarPyramid[],
  calibration?: Calibration,
): CloudView {
  const lidarFromApex = apexFrame(faces.map(({ plane }) => plane));
  const fewer = (points: PointCloud, limit: number): PointCloud =>
    selectPoints(points, thin(indices(points.count), limit));
  return cloudView([
    ...faces.map(({ points }, i) =>
      pointsLayer(fewer(points, 6000), { name: `face ${i + 1}`, color: PALETTE[i], size: 3 })
    ),
    ...others.flatMap((other) => other.faces).map(({ points }) =>
      pointsLayer(fewer(points, 2000), { name: "other candidates", color: COLORS.pink, size: 3 })
    ),
    ...axesLayers(lidarFromApex, { name: "apex axes", hasLabels: false }),
    pointsLayer(fewer(cloud, 25_000), { name: "cloud", color: COLORS.gray, size: 1 }),
  ], { title: "What the LiDAR finds", focus: lidarFromApex.translation, calibration });
}

/** Some returns in gray, and the planes that were found among them. Their colours are not those of matched faces. */
export function planesView(
  points: readonly Vec3[],
  planes: readonly (readonly Vec3[])[],
  { title }: { title: string },
): CloudView {
  const colors = [COLORS.pink, COLORS.yellow, COLORS.blue];
  return cloudView([
    ...planes.map((own, i) =>
      pointsLayer(cloudFromPoints(own), {
        name: `plane ${i + 1}`,
        color: colors[i % colors.length],
        size: 3,
      })
    ),
    pointsLayer(cloudFromPoints(points), { name: "other returns", color: COLORS.gray, size: 1 }),
  ], { title, focus: centroid(planes.flat()) });
}

/** The share of a pyramid's returns that stay above the table. The rest are its lowest tip. */
const ABOVE_TABLE = 0.97;

/** The returns that a LiDAR would give if the pyramid stood on a table. One that looks along z has y down, and any other z up. */
export function withTableBelow(points: readonly Vec3[], { faces }: LidarPyramid): Vec3[] {
  const own = faces.flatMap((face) => pointsOf(face.points));
  const [x, y, z] = centroid(own);
  const down: Vec3 = z > Math.hypot(x, y) ? [0, 1, 0] : [0, 0, -1];
  const level = quantile(own.map((point) => dot(point, down)), ABOVE_TABLE);
  return points.map((point) =>
    level > 0 && dot(point, down) > level ? scale(point, level / dot(point, down)) : point
  );
}

/** Equation 25 under each of some named poses: as histograms, and as one number each. */
export function pyramidResidualPlots(
  pairs: readonly PyramidPair[],
  poses: Readonly<Record<string, CameraFromLidar>>,
): Group {
  const sets = faceCorrespondences(pairs);
  const misses = Object.entries(poses).map(([name, pose]) =>
    [name, planeDistances(sets, pose).map((miss) => 1000 * miss)] as const
  );
  return group(
    histogram(Object.fromEntries(misses.map(([name, values]) => [name, thin(values, 5000)])), {
      title: "Returns against the camera's planes",
      x: "distance (mm)",
    }),
    table(
      "Point-to-plane distance",
      misses.map(([pose, values]) => ({ pose, "RMS (mm)": rms(values) })),
    ),
  );
}
