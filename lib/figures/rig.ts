/** A rig's result as a drawing and as a table. */
import { spreadOf } from "../estimation/covariance.ts";
import type { Mat3 } from "../geometry/matrix3.ts";
import { identity, invert, poseError, type Transform } from "../geometry/transform.ts";
import { addScaled, centroid, norm, type Vec3 } from "../geometry/vector.ts";
import { formatPoseError } from "../quality/summary.ts";
import { describeSensor, type RigPoses, type Sensor } from "../recording/sensors.ts";
import { table } from "./cards.ts";
import { axesLayers } from "./clouds.ts";
import type { Card, CloudView } from "./figure.ts";

/** Each sensor's pose in the first LiDAR. */
export function sensorsInFirstLidar(
  { cameras = {}, lidars = {} }: Partial<RigPoses>,
): (Sensor & { pose: Transform<"lidar", "sensor"> })[] {
  const placed = (
    kind: Sensor["kind"],
    name: string,
    { rotation, translation }: { rotation: Mat3; translation: Vec3 },
  ): Sensor & { pose: Transform<"lidar", "sensor"> } => ({
    kind,
    name,
    pose: { rotation, translation },
  });
  return [
    ...Object.entries(cameras).map(([name, { cameraFromLidar }]) =>
      placed("camera", name, invert(cameraFromLidar))
    ),
    ...Object.entries(lidars).map(([name, pose]) => placed("lidar", name, pose)),
  ];
}

/** The rig in three dimensions: every sensor's axes, in the first LiDAR's frame. */
export function rigView(result: Partial<RigPoses>): CloudView {
  const sensors = sensorsInFirstLidar(result);
  const size = Math.max(0.1, ...sensors.map(({ pose }) => norm(pose.translation)));
  const layers = sensors.flatMap((sensor) =>
    axesLayers(sensor.pose, { name: describeSensor(sensor), length: size / 4 })
  );
  const focus = centroid(sensors.map(({ pose }) => pose.translation));
  return {
    figure: "cloud",
    title: "The rig, in the first LiDAR's frame",
    layers,
    colorBy: "height",
    focus,
    eye: addScaled(focus, [-1.6, -1, 1.2], size),
    up: [0, 0, 1],
  };
}

/** Every two sensors: how far apart they are, and how well that is known. */
export function pairsTable({ pairs = [] }: Partial<RigPoses>): Card {
  return table(
    "Every pair of sensors",
    pairs.map(({ to, from, pose, covariance }) => ({
      to: describeSensor(to),
      from: describeSensor(from),
      apart: formatPoseError(poseError(pose, identity())),
      "1σ": formatPoseError(spreadOf(covariance)),
    })),
  );
}
