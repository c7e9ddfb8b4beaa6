/** The point-cloud viewer, and the layers that it draws. All are in the LiDAR's frame. */
import { indices } from "../estimation/statistics.ts";
import { unproject } from "../geometry/camera.ts";
import { apply, IDENTITY3 } from "../geometry/matrix3.ts";
import { identity, invert, type Transform, transformPoint } from "../geometry/transform.ts";
import {
  addScaled,
  cross,
  norm,
  normalize,
  perpendiculars,
  scale,
  type Vec2,
  type Vec3,
} from "../geometry/vector.ts";
import type { PointCloud } from "../lidar/cloud.ts";
import { type Calibration, colorCloud } from "../recording/fusion.ts";
import type { Image } from "../vision/image.ts";
import { COLORS } from "./colors.ts";
import type { CloudLayer, CloudView, Coloring } from "./figure.ts";
import { hiddenPoints } from "./hidden.ts";

const UNSEEN_GRAY = 90;

export interface LayerLook {
  readonly name: string;
  readonly color?: string;
  readonly hidden?: boolean;
}

/** A cloud. `residual` is one distance in metres per point, and `rgb` three bytes. */
export function pointsLayer(
  { positions, intensity, ring }: PointCloud,
  { residual, rgb, ...look }: LayerLook & {
    size?: number;
    residual?: ArrayLike<number>;
    rgb?: Uint8Array;
  },
): CloudLayer {
  const values = look.color
    ? undefined
    : { intensity, ring, residual: residual && new Float32Array(residual), "camera image": rgb };
  return { ...look, style: "points", positions: new Float32Array(positions), values };
}

/** Line segments, each from its two ends. */
export function linesLayer(
  segments: readonly (readonly [Vec3, Vec3])[],
  look: LayerLook,
): CloudLayer {
  return { ...look, style: "lines", positions: new Float32Array(segments.flat(2)) };
}

/** A piece of a plane, from the corners of a convex polygon. */
export function planeLayer(corners: readonly Vec3[], look: LayerLook): CloudLayer {
  const fan = corners.slice(2).flatMap((corner, i) => [corners[0], corners[i + 1], corner]);
  return { ...look, style: "surface", positions: new Float32Array(fan.flat()) };
}

/** A frame's three axes in red, green and blue; by default each with its letter, and the frame's name. */
export function axesLayers<F extends string>(
  pose: Transform<"lidar", F>,
  { name, length = 0.25, hasLabels = true }: { name: string; length?: number; hasLabels?: boolean },
): CloudLayer[] {
  return IDENTITY3.map((axis, i) => {
    const tip = transformPoint(pose, scale(axis, length));
    return {
      ...linesLayer([[pose.translation, tip]], {
        name,
        color: [COLORS.red, COLORS.green, COLORS.sky][i],
      }),
      labels: hasLabels ? [{ text: i === 2 ? `z ${name}` : "xy"[i], at: tip }] : [],
    };
  });
}

/** Both sensors' axes, and the camera's frustum. */
function sensorLayers({ camera, cameraFromLidar }: Calibration, length = 0.3): CloudLayer[] {
  const lidarFromCamera = invert(cameraFromLidar);
  const { width, height } = camera;
  const rim = ([[0, 0], [width, 0], [width, height], [0, height]] as Vec2[]).flatMap(([u, v]) => {
    // The corners of a fisheye image may lie outside the lens's circle.
    const rays = [1, 0.9, 0.8, 0.6].map((k) =>
      unproject(camera, [camera.cx + k * (u - camera.cx), camera.cy + k * (v - camera.cy)])
    );
    const ray = rays.find((one) => one !== undefined);
    return ray ? [transformPoint(lidarFromCamera, scale(ray, 2 * length))] : [];
  });
  const edges = rim.flatMap((
    corner,
    i,
  ): [Vec3, Vec3][] => [[lidarFromCamera.translation, corner], [
    corner,
    rim[(i + 1) % rim.length],
  ]]);
  return [
    // The sensors stand so close together that letters on their axes would cover each other.
    ...axesLayers(identity<"lidar">(), { name: "LiDAR", length, hasLabels: false }),
    ...axesLayers(lidarFromCamera, { name: "camera", length, hasLabels: false }),
    {
      ...linesLayer([[[0, 0, 0], [0, 0, 0]]], { name: "LiDAR", color: "#ffffff" }),
      labels: [{ text: "LiDAR", at: [0, 0, 0] }],
    },
    {
      ...linesLayer(edges, { name: "camera", color: "#dddddd" }),
      labels: rim.slice(0, 1).map((at) => ({ text: "camera", at })),
    },
  ];
}

export interface CloudViewOptions {
  readonly title: string;
  /** Default: height. */
  readonly colorBy?: Coloring;
  /** What to look at, from behind the sensors. Default: a point ahead of the rig. */
  readonly focus?: Vec3;
  /** Adds both sensors, and turns the view upright as the camera sees it. */
  readonly calibration?: Calibration;
}

/** An orbitable view of some layers. */
export function cloudView(layers: readonly CloudLayer[], options: CloudViewOptions): CloudView {
  const { title, colorBy = "height", calibration } = options;
  const toLidar = calibration && invert(calibration.cameraFromLidar).rotation;
  // A LiDAR that looks along its z axis has a camera's axes.
  const looksAlongZ = options.focus && options.focus[2] > 0.7 * norm(options.focus);
  const up: Vec3 = toLidar ? apply(toLidar, [0, -1, 0]) : looksAlongZ ? [0, -1, 0] : [0, 0, 1];
  const target = options.focus ?? (toLidar ? apply(toLidar, [0, 0, 3]) : [3, 0, 0]);
  const reach = norm(target) || 1;
  const across = cross(up, target);
  const left = norm(across) > 1e-6 ? normalize(across) : perpendiculars(up)[0];
  return {
    figure: "cloud",
    title,
    layers: [...layers, ...calibration ? sensorLayers(calibration, Math.min(1, reach / 9)) : []],
    colorBy,
    focus: scale(target, 0.6),
    eye: addScaled(addScaled(scale(target, -0.6), up, 0.5 * reach), left, 0.6 * reach),
    up,
  };
}

/** A view of the same layers from high above, where targets at different distances stand apart. */
export function fromAbove(view: CloudView): CloudView {
  const { focus, up } = view;
  const reach = norm(focus);
  const eye = addScaled(addScaled(scale(focus, -0.6), up, 2.5 * reach), cross(up, focus), 0.35);
  return { ...view, eye, focus: scale(focus, 0.95) };
}

/** A cloud in the colours of the photo, with both sensors. What the camera cannot see is gray. */
export function coloredCloudView(
  { image, cloud }: { image: Image; cloud: PointCloud },
  calibration: Calibration,
  { title = "The cloud in the image's colours", focus }: { title?: string; focus?: Vec3 } = {},
): CloudView {
  const rgb = colorCloud(cloud, { ...calibration, image, unseen: UNSEEN_GRAY });
  for (const i of hiddenPoints(cloud, calibration)) rgb.fill(UNSEEN_GRAY, 3 * i, 3 * i + 3);
  return cloudView([pointsLayer(cloud, { name: "cloud", rgb, size: 3 })], {
    title,
    focus,
    calibration,
    colorBy: "camera image",
  });
}

/** The sides of a polygon, for {@link linesLayer}. */
export function outlineOf(corners: readonly Vec3[]): [Vec3, Vec3][] {
  return indices(corners.length).map((i) => [corners[i], corners[(i + 1) % corners.length]]);
}
