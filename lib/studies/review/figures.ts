/** The linked image and cloud of the frame browser and of the pair picker. */
import { indices } from "../../estimation/statistics.ts";
import {
  cloudView,
  type CloudViewOptions,
  linesLayer,
  outlineOf,
  pointsLayer,
} from "../../figures/clouds.ts";
import { COLORS } from "../../figures/colors.ts";
import type { CloudLayer, CloudView, ImageMarks, ImageView } from "../../figures/figure.ts";
import { overlayView } from "../../figures/images.ts";
import { bentLine } from "../../figures/parts.ts";
import type { PackedImage } from "../../figures/pieces.ts";
import {
  type BrowsedFrame,
  type PairPicker,
  type Review,
  unpackCloud,
} from "../../figures/workbench.ts";
import { type Camera, projectVisible, unproject } from "../../geometry/camera.ts";
import { invert, transformPoint } from "../../geometry/transform.ts";
import {
  addScaled,
  centroid,
  distance,
  norm,
  scale,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { cloudFromPoints, type PointCloud } from "../../lidar/cloud.ts";
import type { Calibration } from "../../recording/fusion.ts";
import type { CropLimits, PointPixelPair } from "../../recording/recording.ts";

/** The view starts this far behind the LiDAR, as a share of the distance to what it looks at. */
const STEP_BACK = 0.2;
/** A crop's half side: for a target of unknown size in metres, and else as a share of its diagonal. */
const CROP_REACH = { unknown: 1, byDiagonal: 1.2 };

/** A view from just behind the LiDAR, where its returns look as they would in a photo. */
function viewFromLidar(
  layers: readonly CloudLayer[],
  options: CloudViewOptions & { focus: Vec3 },
): CloudView {
  const view = cloudView(layers, options);
  const { focus } = options;
  const eye = addScaled(scale(focus, -STEP_BACK), view.up, STEP_BACK * norm(focus));
  return { ...view, focus, eye };
}

function overlayOf(
  image: PackedImage,
  cloud: PointCloud,
  calibration?: Calibration,
): Pick<ImageView, "figure" | "image" | "projected"> {
  const projected = calibration && overlayView({ image, cloud }, calibration).projected;
  return { figure: "image", image, projected };
}

/** Where the pose puts the camera's target in the cloud. */
export function expectedOutlines({ outlines }: BrowsedFrame, calibration?: Calibration): Vec3[][] {
  if (!calibration) return [];
  const lidarFromCamera = invert(calibration.cameraFromLidar);
  return outlines.map((corners) =>
    corners.map((corner) => transformPoint(lidarFromCamera, corner))
  );
}

/** A box that holds the target, wherever on it `point` is. A failed frame may not know its whole outline. */
export function cropAround(point: Vec3, frames: readonly BrowsedFrame[]): CropLimits {
  const diagonal = Math.max(
    0,
    ...frames.flatMap(({ outlines }) =>
      outlines.map((corners) => distance(corners[0], corners[2]))
    ),
  );
  const reach = diagonal * CROP_REACH.byDiagonal || CROP_REACH.unknown;
  const at = (axis: number, sign: number): number => +(point[axis] + sign * reach).toFixed(2);
  return [at(0, -1), at(1, -1), at(2, -1), at(0, 1), at(1, 1), at(2, 1)];
}

function boxEdges(limits: CropLimits): [Vec3, Vec3][] {
  const corner = (
    bits: number,
  ): Vec3 => [limits[bits & 1 ? 3 : 0], limits[bits & 2 ? 4 : 1], limits[bits & 4 ? 5 : 2]];
  return indices(8).flatMap((bits) =>
    [1, 2, 4].flatMap((bit): [Vec3, Vec3][] =>
      bits & bit ? [] : [[corner(bits), corner(bits | bit)]]
    )
  );
}

/** One frame: the target as the camera sees it, where it is expected in the cloud, and what was found. */
export function frameViews(
  frame: BrowsedFrame & Required<Pick<BrowsedFrame, "data">>,
  { camera, calibration, found }: {
    camera: Camera;
    calibration?: Calibration;
    found?: Float32Array;
  },
): [ImageView, CloudView] {
  const { outlines, crop, data } = frame;
  const cloud = unpackCloud(data.cloud);
  const expected = expectedOutlines(frame, calibration);
  const pixels = outlines.flatMap(outlineOf).flatMap((ends) => bentLine(camera, ends));
  const layers: CloudLayer[] = [
    ...found?.length
      ? [{ name: "found", style: "points", positions: found, color: COLORS.red, size: 4 } as const]
      : [],
    ...expected.length > 0
      ? [linesLayer(expected.flatMap(outlineOf), { name: "expected", color: COLORS.orange })]
      : [],
    ...crop ? [linesLayer(boxEdges(crop), { name: "crop", color: COLORS.yellow })] : [],
    pointsLayer(cloud, { name: "cloud" }),
  ];
  const ahead = calibration
    ? transformPoint(invert(calibration.cameraFromLidar), [0, 0, 3])
    : undefined;
  const focus = expected.length > 0 ? centroid(expected.flat()) : ahead ?? [3, 0, 0];
  return [
    {
      ...overlayOf(data.image, cloud, calibration),
      title: frame.name,
      marks: pixels.length > 0
        ? [{ name: "target", style: "lines", color: COLORS.orange, pixels }]
        : [],
    },
    viewFromLidar(layers, { title: "Click the target to crop around it", focus, calibration }),
  ];
}

/** What the user has clicked of the next pair, or the pair that they have chosen in the list. */
export type Pending = Partial<PointPixelPair>;

/** A pixel's ray is drawn to this many metres. */
const RAY_LENGTH = 100;

/** The pairs in both views. Under a pose, a click in one view shows in the other too. */
export function pairViews(
  { image, cloud: packed, camera }: PairPicker,
  { pairs, review, pending }: {
    pairs: readonly PointPixelPair[];
    review: Review;
    pending: Pending;
  },
): [ImageView, CloudView] {
  const { calibration, frames } = review;
  const cloud = unpackCloud(packed);
  const landing = (point: Vec3): Vec2[] => {
    const pixel = calibration &&
      projectVisible(camera, transformPoint(calibration.cameraFromLidar, point));
    return pixel ? [pixel] : [];
  };
  const dots = (name: string, color: string, pixels: readonly Vec2[]): ImageMarks => ({
    name,
    color,
    pixels,
    style: "points",
    size: 8,
  });
  const isLeftOut = (_: unknown, k: number): boolean => frames[k]?.used === false;
  const ray = pending.pixel && unproject(camera, pending.pixel);
  const lidarFromCamera = calibration && invert(calibration.cameraFromLidar);
  const points = (name: string, color: string, own: readonly Vec3[]): CloudLayer =>
    pointsLayer(cloudFromPoints(own), { name, color, size: 8 });
  const layers = [
    points("chosen", COLORS.pink, pending.point ? [pending.point] : []),
    {
      ...points("pairs", COLORS.orange, pairs.map(({ point }) => point)),
      labels: pairs.map(({ point }, k) => ({ text: `${k}`, at: point })),
    },
    ...ray && lidarFromCamera
      ? [
        linesLayer([[
          lidarFromCamera.translation,
          transformPoint(lidarFromCamera, scale(ray, RAY_LENGTH)),
        ]], { name: "chosen", color: COLORS.pink }),
      ]
      : [],
    pointsLayer(cloud, { name: "cloud" }),
  ];
  const focus = pairs.length > 0 ? centroid(pairs.map(({ point }) => point)) : [5, 0, 0] as const;
  const view = viewFromLidar(layers, { title: "Click a corner in the cloud", focus });
  return [
    {
      ...overlayOf(image, cloud, calibration),
      title: "Click the same corner in the image",
      marks: [
        dots("pairs", COLORS.orange, pairs.map(({ pixel }) => pixel)),
        dots("left out", COLORS.red, pairs.filter(isLeftOut).map(({ pixel }) => pixel)),
        {
          name: "residuals",
          style: "lines",
          color: COLORS.red,
          pixels: pairs.flatMap(({ point, pixel }) =>
            landing(point).flatMap((end) => [pixel, end])
          ),
        },
        dots(
          "chosen",
          COLORS.pink,
          pending.pixel ? [pending.pixel] : pending.point ? landing(pending.point) : [],
        ),
      ],
    },
    { ...view, colorBy: cloud.intensity ? "intensity" : "height" },
  ];
}
