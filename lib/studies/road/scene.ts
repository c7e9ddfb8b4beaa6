/** A drive along a straight street with lanes, curbs, poles, parked cars and houses. */
import { Random } from "../../estimation/random.ts";
import { indices } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import type { Camera } from "../../geometry/camera.ts";
import { type CameraFromLidar, compose, identity, perturb } from "../../geometry/transform.ts";
import { addScaled, type Vec3 } from "../../geometry/vector.ts";
import { pointsOf } from "../../lidar/cloud.ts";
import { type LidarModel, scanScene, spinningLidar } from "../../simulation/lidar.ts";
import { crate, muted, pole, poseAt, WHITE } from "../../simulation/props.ts";
import {
  levelCamera,
  mounting,
  photograph,
  simulated,
  type Simulation,
} from "../../simulation/rig.ts";
import { type Color, gray, plain, type Scene, type Shape } from "../../simulation/scene.ts";

export interface RoadSceneOptions {
  /** Default 4. */
  readonly frames?: number;
  /** How far the vehicle advances between frames. Default 14 m. */
  readonly spacing?: number;
  readonly camera?: Camera;
  readonly lidar?: LidarModel;
  readonly cameraFromLidar?: CameraFromLidar;
  /** During each sweep of a LiDAR that turns clockwise at 10 Hz, in m/s. Default 0. */
  readonly speed?: number;
  /** False leaves only the road and its paint. Default true. */
  readonly furniture?: boolean;
  /** From `frame` on, the LiDAR is knocked by (ω, δt). The truth is the pose before that. */
  readonly bump?: { readonly frame: number; readonly delta: readonly number[] };
  readonly seed?: number;
}

const CAMERA: Camera = {
  model: "pinhole",
  width: 1120,
  height: 400,
  fx: 680,
  fy: 680,
  cx: 556.4,
  cy: 188.7,
  distortion: [-0.08, 0.02, 0, 0],
};

/** Across the road, and whether dashed. The lanes differ in width, as real ones do. */
const LINES: readonly (readonly [number, boolean])[] = [[-1.9, false], [1.5, true], [4.6, false]];
const CURBS = [-4.3, 7];
const ASPHALT = gray(0.2);

function roadPaint(x: number, y: number): Color {
  const isLine = LINES.some(([at, isDashed]) =>
    Math.abs(y - at) < 0.075 && (!isDashed || x / 8 - Math.floor(x / 8) < 0.55)
  );
  return isLine ? WHITE : ASPHALT;
}

function furniture(length: number, random: Random): Shape[] {
  return CURBS.flatMap((curb) => {
    const out = Math.sign(curb);
    const every = (gap: number): number[] =>
      indices(Math.ceil(length / gap)).map((k) => (k + random.uniform(0, 0.4)) * gap - 40);
    const cars = every(11).flatMap((x): Shape[] => {
      const y = curb - out * random.uniform(0.95, 1.1);
      const color = muted(random);
      const yaw = random.normal(0.03);
      const box = (at: Vec3, size: Vec3, paint: Color): Shape => ({
        kind: "box",
        worldFromShape: poseAt(at, [0, 0, yaw]),
        size,
        paint: plain(paint),
      });
      return [
        box([x, y, 0.55], [4.1, 1.7, 0.7], color),
        box([x - 0.2, y, 1.15], [2.2, 1.5, 0.55], gray(0.1)),
      ];
    });
    const houses = every(16).map((x) => {
      const color: Color = addScaled(muted(random), [1, 1, 1], 0.2);
      const size: Vec3 = [random.uniform(8, 11), 8, random.uniform(4, 9)];
      const house = crate([x, curb + out * random.uniform(8, 10)], { size, yaw: 0, color });
      const isWindow = (a: number): boolean => Math.abs(a / 2.6 - Math.round(a / 2.6)) < 0.2;
      return {
        ...house,
        paint: (a: number, b: number, c: number) =>
          isWindow(a + b) && isWindow(c) ? gray(0.15) : color,
      };
    });
    const poles = every(9).map((x) =>
      pole([x, curb + out * random.uniform(0.5, 2)], {
        height: random.uniform(2.5, 7),
        width: random.uniform(0.12, 0.4),
        color: gray(random.uniform(0.08, 0.2)),
      })
    );
    const pavement = crate([length / 2 - 40, curb + out * 10], {
      size: [length, 20, 0.13],
      yaw: 0,
      color: gray(0.42),
    });
    return [pavement, ...cars, ...houses, ...poles];
  });
}

/** A recording whose `initial` is only a translation, a decimetre off. */
export function simulateRoadRecording(options: RoadSceneOptions = {}): Simulation {
  const { frames: count = 4, spacing = 14, camera = CAMERA, speed = 0, bump, seed = 1 } = options;
  const { cameraFromLidar = mounting([0.01, 0.14, -0.03], [0.06, -0.25, -0.3]) } = options;
  const {
    lidar = spinningLidar({
      rings: 40,
      ringStep: radians(0.6),
      azimuthStep: radians(0.25),
      beamWidth: 0.002,
      rangeNoise: 0.015,
    }),
  } = options;
  const random = new Random(seed);
  const length = count * spacing + 140;
  const scene: Scene = [
    {
      kind: "sheet",
      worldFromShape: poseAt([0, 0, 0]),
      size: [2 * length, 2 * length, 0],
      paint: roadPaint,
    },
    ...options.furniture === false ? [] : furniture(length, random),
  ];
  const frames = indices(count).map((index) => {
    const sway = [random.normal(0.004), random.normal(0.02), random.normal(0.004), 0, 0, 0];
    const worldFromCamera = compose(
      levelCamera([index * spacing, random.normal(0.2), 1.6]),
      perturb(identity<"camera">(), sway),
    );
    const mount = bump && index >= bump.frame
      ? perturb(cameraFromLidar, bump.delta)
      : cameraFromLidar;
    const worldFromLidar = compose(worldFromCamera, mount);
    const ahead = mount.rotation[2];
    return {
      image: photograph(scene, { camera, worldFromCamera }, { index, seed }),
      cloud: simulated(`cloud ${index}`, () => {
        const cloud = scanScene(scene, { lidar, worldFromLidar }, new Random(seed, 2 * index + 2));
        // To first order, the vehicle's advance since the exposure moves each point back by as much.
        const moved = pointsOf(cloud).flatMap((point) => {
          const turn = Math.atan2(
            ahead[0] * point[1] - ahead[1] * point[0],
            ahead[0] * point[0] + ahead[1] * point[1],
          );
          return addScaled(point, ahead, speed * turn / (20 * Math.PI));
        });
        return { ...cloud, positions: new Float64Array(moved) };
      }),
    };
  });
  const initial = { translation: addScaled(cameraFromLidar.translation, random.direction(), 0.1) };
  return {
    recording: { name: "simulation", method: "road", camera, target: {}, initial, frames },
    truth: cameraFromLidar,
  };
}
