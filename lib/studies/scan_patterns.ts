/** How each kind of LiDAR samples the same scene. */
import { Random } from "../estimation/random.ts";
import { thin } from "../estimation/statistics.ts";
import { pointsLayer } from "../figures/clouds.ts";
import { diagramView, dots } from "../figures/diagram.ts";
import type { CloudView } from "../figures/figure.ts";
import { IDENTITY3, transpose } from "../geometry/matrix3.ts";
import { rotationFromVector } from "../geometry/rotation.ts";
import { type Transform, transformPoint } from "../geometry/transform.ts";
import type { Vec3 } from "../geometry/vector.ts";
import { cloudFromPoints, pointsOf } from "../lidar/cloud.ts";
import {
  flashLidar,
  planarLidar,
  scanScene,
  solidStateLidar,
  spinningLidar,
} from "../simulation/lidar.ts";
import { mounting } from "../simulation/rig.ts";
import { gray, plain, type Scene, type Shape } from "../simulation/scene.ts";

/** A box before a wall, in the LiDAR's frame. */
function boxBeforeWall(): Scene {
  const at = (translation: Vec3, size: Vec3): Shape => ({
    kind: "box",
    worldFromShape: { rotation: rotationFromVector([0, 0, 0]), translation },
    size,
    paint: plain(gray(0.8)),
  });
  return [
    at([2.5, 0, -0.1], [0.6, 0.8, 0.9]),
    at([4.5, 0, 0.3], [0.1, 6, 3]),
    at([2.5, 0, -1.2], [4, 6, 0.05]),
  ];
}

/** The returns of one kind of LiDAR from a box before a wall, coloured by their height. */
export function scanPatternView(kind: "spinning" | "solid-state" | "flash" | "2D"): CloudView {
  const lidar = {
    "spinning": spinningLidar,
    "solid-state": solidStateLidar,
    "flash": flashLidar,
    "2D": planarLidar,
  }[kind]();
  // A flash LiDAR has a camera's axes.
  const rotation = kind === "flash"
    ? transpose(mounting([0, 0, 0], [0, 0, 0]).rotation)
    : IDENTITY3;
  const worldFromLidar: Transform<"world", "lidar"> = { rotation, translation: [0, 0, 0] };
  const cloud = scanScene(boxBeforeWall(), { lidar, worldFromLidar }, new Random());
  const points = thin(pointsOf(cloud), 40_000).map((point) =>
    transformPoint(worldFromLidar, point)
  );
  return diagramView([
    pointsLayer(cloudFromPoints(points), { name: "returns" }),
    dots([[0, 0, 0]], { name: "LiDAR", color: "#ffffff", label: "LiDAR" }),
  ], {
    title: `A ${kind} LiDAR puts ${cloud.count} returns on a box, a wall and the floor`,
    focus: [2.6, 0, -0.1],
    eye: [-1.8, 2.6, 1.6],
    up: [0, 0, 1],
  });
}
