/** The figures of the road method. */
import { extent, indices, quantile } from "../../estimation/statistics.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { type Camera, project, projectVisible } from "../../geometry/camera.ts";
import {
  type CameraFromLidar,
  poseDelta,
  poseError,
  transformPoint,
} from "../../geometry/transform.ts";
import {
  addScaled,
  centroid,
  cross,
  dot,
  scale,
  subtract,
  type Vec3,
} from "../../geometry/vector.ts";
import { cloudFromPoints } from "../../lidar/cloud.ts";
import type { Calibration } from "../../recording/fusion.ts";
import { roadScore } from "../../methods/road/best.ts";
import type { RoadFeatures, RoadFrame, SweepFeatures } from "../../methods/road/extract.ts";
import { type LineConsensus, whyNoLines } from "../../methods/road/lines.ts";
import { paperEdgeImage, type PaperOptions, paperPoints } from "../../methods/road/paper.ts";
import type { MonitorStep } from "../../methods/road/stream.ts";
import { changeLevel, type Image } from "../../vision/image.ts";
import { table } from "../../figures/cards.ts";
import { cloudView, linesLayer, pointsLayer } from "../../figures/clouds.ts";
import { COLORS } from "../../figures/colors.ts";
import {
  type Card,
  type CloudView,
  type Group,
  group,
  type ImageMarks,
  type ImageView,
  type Plot,
} from "../../figures/figure.ts";
import { imageView } from "../../figures/images.ts";
import { histogram, landscape, plot, seriesOf } from "../../figures/plots.ts";

/** A sweep with its paint, its edges, and the lines fitted to paint and curbs. */
export function roadSweepView(
  { sweep, points, up }: SweepFeatures,
  { scanned }: RoadFrame,
): CloudView {
  const marks = (name: string, color: string, isPaint: boolean): ReturnType<typeof pointsLayer> =>
    pointsLayer(
      cloudFromPoints(
        points.filter(({ kind }) => kind === "paint" === isPaint).map(({ point }) => point),
      ),
      { name, color, size: 3 },
    );
  const lines = scanned.flatMap(({ direction, lines }) =>
    lines.map(({ kind, points }) => {
      const middle = centroid(points);
      const [first, last] = extent(points.map((point) => dot(subtract(point, middle), direction)));
      const at = (along: number): Vec3 => addScaled(addScaled(middle, direction, along), up, 0.05);
      return linesLayer(
        [[at(first), at(last)]],
        kind === "paint"
          ? { name: "lane lines", color: "#ffffff" }
          : { name: "curbs", color: COLORS.pink },
      );
    })
  );
  const ahead = scanned[0]?.direction ?? [1, 0, 0];
  return {
    ...cloudView([
      marks("paint", COLORS.yellow, true),
      marks("depth edges", COLORS.red, false),
      ...lines,
      pointsLayer(sweep.cloud, { name: "sweep", size: 1 }),
    ], { title: "What the LiDAR finds" }),
    up,
    focus: scale(ahead, 8),
    eye: addScaled(addScaled(scale(ahead, -8), up, 8), cross(up, ahead), 3),
  };
}

/** How much brighter ground returns are than the road beside them, split by Otsu's threshold. */
export function roadContrastPlot({ paint: { contrasts, threshold } }: SweepFeatures): Plot {
  return histogram({
    road: contrasts.filter((value) => value <= threshold),
    paint: contrasts.filter((value) => value > threshold),
  }, {
    title: "Otsu's threshold on the reflectance",
    x: "contrast (the sensor's units)",
    y: { label: "returns", log: true },
  });
}

/** An image's lane lines and their vanishing point. */
export function roadLinesView(
  image: Image,
  { frame: { seen }, camera }: { frame: RoadFrame; camera: Camera },
): ImageView {
  const lines = (kind: string, name: string, color: string): ImageMarks => ({
    name,
    color,
    style: "lines",
    pixels: (seen?.lines ?? []).filter((line) => line.kind === kind).flatMap(({ strokes }) =>
      strokes.flat().map((ray) => project(camera, ray))
    ),
  });
  return imageView(image, {
    title: "What the camera finds",
    marks: [lines("edge", "lone edges", COLORS.sky), lines("paint", "stripes", COLORS.orange), {
      name: "vanishing point",
      style: "points",
      color: COLORS.red,
      pixels: seen ? [project(camera, seen.direction)] : [],
    }],
  });
}

/** Each frame's rotation from its lines alone, as turns about the camera's axes from a reference. */
export function roadLinesTable(
  { frames }: RoadFeatures,
  { lines, reference }: { lines?: LineConsensus; reference: CameraFromLidar },
): Card {
  const errors = (pose: CameraFromLidar): Record<string, string> => {
    const [pitch, yaw, roll] = poseDelta(reference, pose).map((angle) => degrees(angle).toFixed(2));
    return {
      "pitch (°)": pitch,
      "yaw (°)": yaw,
      "roll (°)": roll,
      "angle (°)": degrees(poseError(pose, reference).rotation).toFixed(2),
    };
  };
  return table("Rotation from lines alone, against the reference", [
    ...lines ? [{ frame: "mean", lines: "", ...errors(lines.cameraFromLidar) }] : [],
    ...frames.map((frame) => {
      const own = lines?.members.find(({ index }) => index === frame.index);
      return own
        ? { frame: frame.index, lines: own.pairs.length, ...errors(own.cameraFromLidar) }
        : { frame: frame.index, lines: whyNoLines(frame) };
    }),
  ]);
}

/** The two sides of equation 14: the smoothed edge image, and the weighted points on it. */
export function roadEdgesView(
  frame: RoadFrame,
  { camera, cameraFromLidar, ...options }: Calibration & PaperOptions,
): ImageView {
  const { width, height, data } = paperEdgeImage(frame.gray, options);
  const level = Math.log2(frame.maps[0].shrink);
  const points = paperPoints(frame, options).flatMap(({ point, weight }) => {
    const pixel = projectVisible(camera, transformPoint(cameraFromLidar, point));
    return pixel ? [{ pixel: changeLevel(pixel, level), weight }] : [];
  });
  const split = quantile(points.map(({ weight }) => weight), 0.75);
  const marks = (name: string, color: string, isHeavy: boolean): ImageMarks => ({
    name,
    color,
    style: "points",
    size: 2.5,
    pixels: points.filter(({ weight }) => weight > split === isHeavy).map(({ pixel }) => pixel),
  });
  const gray = new Uint8Array(data.map((value) => Math.min(255, 36 * Math.sqrt(value))));
  return imageView({ width, height, channels: 1, data: gray }, {
    title: "The LiDAR's edge points on the image's smoothed edges",
    marks: [marks("points", COLORS.sky, false), marks("the heaviest quarter", COLORS.orange, true)],
  });
}

/** `best`'s score around a pose, over two rotations and over two translations. */
export function roadLandscapes(features: RoadFeatures, pose: CameraFromLidar, level = 1): Group {
  const score = roadScore(features, pose, level);
  const look = { name: "score", steps: 25 };
  return group(
    landscape((yaw, pitch) => score([radians(pitch), radians(yaw), 0, 0, 0, 0]), {
      ...look,
      title: "Score against rotation",
      x: "yaw (°)",
      y: "pitch (°)",
      xRange: [-2, 2],
      yRange: [-2, 2],
    }),
    landscape((x, z) => score([0, 0, 0, x / 1000, 0, z / 1000]), {
      ...look,
      title: "Score against translation",
      x: "sideways (mm)",
      y: "forwards (mm)",
      xRange: [-400, 400],
      yRange: [-400, 400],
    }),
  );
}

/** A monitor's error against the pose that was true at each frame, and the evidence that it saw. */
export function monitorPlots(
  steps: readonly MonitorStep[],
  truthAt: (frame: number) => CameraFromLidar,
): Group {
  const x = steps.map(({ frame }) => frame);
  const alarms = indices(steps.length).filter((k) => steps[k].alarm);
  const panel = (title: string, label: string, y: number[]): Plot =>
    plot([
      { name: "monitor", style: "line", x, y },
      seriesOf(alarms.map((k) => [x[k], y[k]]), {
        name: "alarm",
        style: "marks",
        color: COLORS.red,
      }),
    ], { title, x: "frame", y: label });
  return group(
    panel(
      "Error of the reported pose",
      "error (°)",
      steps.map(({ frame, cameraFromLidar }) =>
        degrees(poseError(cameraFromLidar, truthAt(frame)).rotation)
      ),
    ),
    steps.some(({ projectionError }) => projectionError !== undefined)
      ? panel(
        "The paper's trigger",
        "mean projection error (px)",
        steps.map(({ projectionError }) => projectionError ?? NaN),
      )
      : panel("How well the edges line up", "above chance (σ)", steps.map(({ zScore }) => zScore)),
  );
}
