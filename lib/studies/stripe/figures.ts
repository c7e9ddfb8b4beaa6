/** The figures of the stripe method. */
import { clamp, indices, minBy } from "../../estimation/statistics.ts";
import { cloudView, linesLayer, pointsLayer } from "../../figures/clouds.ts";
import { COLORS, SOLVER_COLORS } from "../../figures/colors.ts";
import {
  type Axis,
  type CloudView,
  type Group,
  group,
  type ImageMarks,
  type ImageView,
  type Plot,
  type Series,
} from "../../figures/figure.ts";
import { imageView } from "../../figures/images.ts";
import { bentLine, scanPlot, strokes } from "../../figures/parts.ts";
import { plot, seriesOf } from "../../figures/plots.ts";
import { planeDistances } from "../../fitting/plane_pose.ts";
import { degrees, wrapAngle } from "../../geometry/angle.ts";
import type { Camera } from "../../geometry/camera.ts";
import {
  addMatrices,
  IDENTITY3,
  type Mat3,
  scaleMatrix,
  transpose,
} from "../../geometry/matrix3.ts";
import { quadraticRoots } from "../../geometry/polynomial.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import {
  type CameraFromLidar,
  compose,
  invert,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import { scale, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import { cloudFromPoints, type PointCloud, pointsOf, transformCloud } from "../../lidar/cloud.ts";
import { scanFromCloud } from "../../lidar/scan.ts";
import type { StripeMatch } from "../../methods/stripe/match.ts";
import { type PointOnPlane, solveSix } from "../../methods/stripe/minimal.ts";
import { stripeCorrespondences } from "../../methods/stripe/paper.ts";
import { eliminate } from "../../methods/stripe/resultants.ts";
import { intensitySlope, type ScanStripe } from "../../methods/stripe/scan_stripes.ts";
import { type Calibration, colorCloud } from "../../recording/fusion.ts";
import { findImageStripes, type ImageEdge } from "../../targets/stripe/image_stripes.ts";
import type { Image } from "../../vision/image.ts";

/** Every straight edge of an image, and the pairs of them that could be the stripe. */
export function stripeImageView(
  image: Image,
  options: { camera: Camera; stripeSize?: Vec2 },
): ImageView {
  const { stripes, segments } = findImageStripes(image, options);
  const marks = (name: string, color: string, edges: readonly ImageEdge[]): ImageMarks => ({
    name,
    color,
    style: "lines",
    pixels: edges.flatMap(({ ends }) => bentLine(options.camera, ends)),
  });
  return imageView(image, {
    title: "What the camera finds",
    marks: [
      marks("Hough segments", COLORS.sky, segments),
      marks("other candidates", COLORS.pink, stripes.slice(1).flatMap(({ edges }) => edges)),
      marks("likeliest stripe", COLORS.orange, stripes[0].edges),
    ],
  });
}

/** A scan from above, and its intensity around the likeliest stripe. */
export function stripeScanPlots(cloud: PointCloud, candidates: readonly ScanStripe[]): Group {
  const { angles, intensity = new Float32Array(angles.length) } = scanFromCloud(cloud);
  const [{ edges, line, step }] = candidates;
  const bounds = edges.map(([x, y]) => Math.atan2(y, x));
  const slope = intensitySlope(intensity);
  const near = indices(angles.length).filter((i) =>
    Math.abs(wrapAngle(angles[i] - bounds[0])) < 60 * step
  );
  const x = near.map((i) => degrees(wrapAngle(angles[i])));
  const top = Math.max(...near.map((i) => intensity[i]));
  return group(
    scanPlot(cloud, {
      title: "The scan",
      over: [
        seriesOf(line.points, { name: "the sheet", style: "points", color: COLORS.green }),
        seriesOf(candidates.flatMap((one) => one.edges), {
          name: "stripe's edges",
          style: "marks",
          color: COLORS.orange,
        }),
      ],
    }),
    plot([
      { name: "intensity", style: "line", x, y: near.map((i) => intensity[i]), color: COLORS.gray },
      {
        name: "difference of Gaussians",
        style: "curve",
        x,
        y: near.map((i) => slope[i]),
        color: COLORS.sky,
      },
      strokes(bounds.map((angle) => [[degrees(angle), -top], [degrees(angle), top]]), {
        name: "edges",
        color: COLORS.orange,
      }),
    ], { title: "Where the intensity falls and rises", x: "angle (°)", y: "the sensor's units" }),
  );
}

/** Points of `(x, y, 1) q (x, y, 1)ᵀ = 0`, found along lines of fixed x and of fixed y. */
function conicPoints(q: Mat3, reach: number): Vec2[] {
  return [0, 1].flatMap((fixed) =>
    indices(401).flatMap((k) => {
      const free = 1 - fixed;
      const at = reach * (k / 200 - 1);
      return quadraticRoots(
        q[free][free],
        2 * (q[0][1] * at + q[free][2]),
        (q[fixed][fixed] * at + 2 * q[fixed][2]) * at + q[2][2],
      )
        .filter((root) => Math.abs(root) <= reach).map((root): Vec2 =>
          fixed === 0 ? [at, root] : [root, at]
        );
    })
  );
}

/** The two conics that six constraints leave, over the ratios of r2's components, and where they meet. */
export function stripeConicsPlot(
  constraints: readonly PointOnPlane[],
  pose?: CameraFromLidar,
): Plot {
  const { unitLength, perpendicular } = eliminate(constraints);
  const columnOf = ({ rotation }: CameraFromLidar): Vec3 => transpose(rotation)[1];
  const solutions = solveSix(constraints).map(columnOf);
  const wanted = pose ? columnOf(pose) : solutions[0] ?? [0, 0, 1];
  // Dividing by the largest component keeps the solution of interest near the middle.
  const last = minBy(indices(3), (axis) => -Math.abs(wanted[axis]))!;
  const order = [(last + 1) % 3, (last + 2) % 3, last];
  const reorder = (row: Vec3): Vec3 => [row[order[0]], row[order[1]], row[last]];
  const ratios = (r2: Vec3): Vec3 => scale(reorder(r2), 1 / r2[last]);
  const reach = clamp(1.3 * Math.max(...solutions.flatMap(ratios).map(Math.abs)), 1.5, 8);
  const range: Vec2 = [-reach, reach];
  const conic = (name: string, color: string, q: Mat3): Series =>
    seriesOf(conicPoints([reorder(q[order[0]]), reorder(q[order[1]]), reorder(q[last])], reach), {
      name,
      color,
      style: "points",
    });
  const axis = (k: number): Axis => ({
    label: `r2's ${"xyz"[order[k]]} over its ${"xyz"[last]} (no unit)`,
    range,
  });
  return plot([
    conic("|r1| = |r2|", COLORS.sky, addMatrices(unitLength, scaleMatrix(IDENTITY3, -1))),
    conic("r1 · r2 = 0", COLORS.orange, perpendicular),
    seriesOf(solutions.map(ratios), { name: "solutions", style: "marks", color: COLORS.pink }),
    ...pose
      ? [seriesOf([ratios(wanted)], { name: "the right one", style: "marks", color: COLORS.green })]
      : [],
  ], { title: "Two conics meet in at most four poses", x: axis(0), y: axis(1) });
}

/** How far each stripe's points are from the camera's planes, under each of some named poses. */
export function stripeResidualPlot(
  { pairs }: StripeMatch,
  { camera, poses }: { camera: Camera; poses: Readonly<Record<string, CameraFromLidar>> },
): Plot {
  const series = Object.entries(poses).map(([name, pose]) =>
    seriesOf(
      pairs.flatMap((pair) =>
        planeDistances(stripeCorrespondences([pair], camera), pose).map((
          miss,
        ) => [pair.index, 1000 * miss])
      ),
      { name, style: "marks", color: SOLVER_COLORS[name] },
    )
  );
  return plot(series, {
    title: "The upper edge's point against its plane",
    x: "frame",
    y: "distance (mm)",
  });
}

/** Scans along a known path of the camera, each point in the colour of the photo that was taken nearest to it. */
export function sweptCloudView(
  { scans, photos }: {
    scans: readonly { cloud: PointCloud; worldFromCamera: Transform<"world", "camera"> }[];
    photos: readonly { image: Image; worldFromCamera: Transform<"world", "camera"> }[];
  },
  { camera, cameraFromLidar }: Calibration,
): CloudView {
  const layers = scans.map(({ cloud, worldFromCamera }) => {
    const photo = minBy(
      photos,
      (one) => rotationDistance(one.worldFromCamera.rotation, worldFromCamera.rotation),
    )!;
    const worldFromLidar = compose(worldFromCamera, cameraFromLidar);
    const rgb = colorCloud(cloud, {
      camera,
      image: photo.image,
      cameraFromLidar: compose(invert(photo.worldFromCamera), worldFromLidar),
    });
    return { points: pointsOf(transformCloud(worldFromLidar, cloud)), rgb: [...rgb] };
  });
  const rgb = new Uint8Array(layers.flatMap((layer) => layer.rgb));
  const middle = scans[scans.length >> 1].worldFromCamera;
  const path = scans.slice(1).map((
    scan,
    k,
  ): [Vec3, Vec3] => [scans[k].worldFromCamera.translation, scan.worldFromCamera.translation]);
  return {
    ...cloudView([
      pointsLayer(cloudFromPoints(layers.flatMap((layer) => layer.points)), {
        name: "scans",
        rgb,
        size: 4,
      }),
      linesLayer(path, { name: "the camera's path", color: COLORS.orange }),
    ], { title: "A cloud swept by a 2D LiDAR", colorBy: "camera image" }),
    focus: transformPoint(middle, [0, 0, 3]),
    eye: transformPoint(middle, [0.6, -0.6, -2]),
  };
}
