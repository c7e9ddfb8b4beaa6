/** A rig of several cameras and LiDARs in a room, with the board carried round it. */
import { Random } from "../../estimation/random.ts";
import type { Camera } from "../../geometry/camera.ts";
import { multiply } from "../../geometry/matrix3.ts";
import { rotationFromRollPitchYaw } from "../../geometry/rotation.ts";
import { compose, invert, type Transform, transformPoint } from "../../geometry/transform.ts";
import type { Vec3 } from "../../geometry/vector.ts";
import type { Recording } from "../../recording/recording.ts";
import {
  type PairPose,
  type SensorPose,
  unframed,
  withFirstSensors,
} from "../../recording/sensors.ts";
import { type LidarModel, scanScene, spinningLidar } from "../../simulation/lidar.ts";
import { clutter, pole, room } from "../../simulation/props.ts";
import { levelCamera, photograph, simulated, SIMULATED_CAMERA } from "../../simulation/rig.ts";
import { gray } from "../../simulation/scene.ts";
import { isInView } from "../../simulation/setup.ts";
import { boardShape, SIMULATED_BOARD, variedBoardPoses } from "./scene.ts";

/** The sensors by name, each with its true pose in the world, whose z axis points up. */
export interface RigDesign {
  readonly cameras: Readonly<
    Record<
      string,
      { readonly camera: Camera; readonly worldFromCamera: Transform<"world", "camera"> }
    >
  >;
  readonly lidars: Readonly<
    Record<
      string,
      { readonly lidar: LidarModel; readonly worldFromLidar: Transform<"world", "lidar"> }
    >
  >;
}

export interface RigSceneOptions {
  /** Default: three cameras 45° apart, and two LiDARs. */
  readonly rig?: RigDesign;
  /** How many poses of the board stand before each camera. Default 4. */
  readonly posesPerCamera?: number;
  /** Give a camera an image only where the board's middle is in its view. Default true. */
  readonly sparse?: boolean;
  readonly seed?: number;
}

const HEIGHT = 1.1;
/** How far the cameras stand from the rig's axis, in metres. */
const RADIUS = 0.15;

/** Cameras that look outwards, by their headings from the x axis, under two spinning LiDARs that are mounted askew. */
export function surroundRig(
  headings: Readonly<Record<string, number>>,
  camera: Camera = SIMULATED_CAMERA,
): RigDesign {
  const cameras = Object.entries(headings).map(([name, heading], k) => {
    const level = levelCamera([RADIUS * Math.cos(heading), RADIUS * Math.sin(heading), HEIGHT]);
    const turn = rotationFromRollPitchYaw([
      0.02 * Math.sin(3 * k),
      0.02 * Math.cos(2 * k),
      heading,
    ]);
    return [name, {
      camera,
      worldFromCamera: { ...level, rotation: multiply(turn, level.rotation) },
    }];
  });
  const mounted = (rollPitchYaw: Vec3, translation: Vec3): RigDesign["lidars"][string] => ({
    lidar: spinningLidar(),
    worldFromLidar: { rotation: rotationFromRollPitchYaw(rollPitchYaw), translation },
  });
  return {
    cameras: Object.fromEntries(cameras),
    lidars: {
      top: mounted([0.02, -0.02, 0.1], [0.02, 0.05, HEIGHT + 0.18]),
      low: mounted([-0.04, 0.03, 2], [-0.1, -0.12, HEIGHT - 0.1]),
    },
  };
}

/** The true pose between two sensors, as a result's `pairs` gives it. */
export function truePose(rig: RigDesign, { to, from }: Pick<PairPose, "to" | "from">): SensorPose {
  const [a, b] = [to, from].map(({ kind, name }) =>
    kind === "camera"
      ? unframed(rig.cameras[name].worldFromCamera)
      : unframed(rig.lidars[name].worldFromLidar)
  );
  return compose(invert(a), b);
}

/** Varied poses of the board before each camera in turn. */
export function boardsAround(
  { cameras }: RigDesign,
  count: number,
  random: Random,
): Transform<"world", "target">[] {
  return Object.values(cameras).flatMap(({ worldFromCamera }) =>
    variedBoardPoses(count, random).map((pose) => compose(worldFromCamera, pose))
  );
}

/**
 * A rig's recording, whose frames are ray-cast when they are loaded, and the rig as it truly is.
 *
 * ```ts
 * import { simulateRigRecording } from "boresight/board";
 *
 * const { recording } = simulateRigRecording();
 * console.log(Object.keys(recording.cameras!), recording.lidars);
 * ```
 */
export function simulateRigRecording(
  options: RigSceneOptions = {},
): { recording: Recording; rig: RigDesign } {
  const {
    rig = surroundRig({ front: 0, left: Math.PI / 4, right: -Math.PI / 4 }),
    posesPerCamera = 4,
    sparse = true,
    seed = 1,
  } = options;
  const random = new Random(seed);
  const surroundings = [...room([13, 11, 3.2]), ...clutter(16, [4.3, 5.2], random)];
  const cameras = Object.entries(rig.cameras);
  const lidars = Object.entries(rig.lidars);
  const frames = boardsAround(rig, posesPerCamera, random).map((worldFromBoard, index) => {
    const [x, y, height] = transformPoint(worldFromBoard, [0, 0, 0.3]);
    const scene = [
      boardShape(worldFromBoard, SIMULATED_BOARD),
      pole([x, y], { height, width: 0.04, color: gray(0.15) }),
      ...surroundings,
    ];
    const images = cameras.flatMap(([name, view], k) => {
      const isSeen = isInView(view.camera, compose(invert(view.worldFromCamera), worldFromBoard), [[
        0,
        0,
        0,
      ]]);
      return isSeen || !sparse
        ? [[name, photograph(scene, view, { index: index * cameras.length + k, seed })]]
        : [];
    });
    const clouds = lidars.map(([name, view], k) => [
      name,
      simulated(
        `cloud ${index} of ${name}`,
        () => scanScene(scene, view, new Random(seed, 2 * (index * lidars.length + k) + 2)),
      ),
    ]);
    return { images: Object.fromEntries(images), clouds: Object.fromEntries(clouds) };
  });
  const { innerCorners, squareSize } = SIMULATED_BOARD;
  const recording = withFirstSensors({
    name: "simulation",
    method: "board",
    cameras: Object.fromEntries(cameras.map(([name, { camera }]) => [name, camera])),
    lidars: Object.keys(rig.lidars),
    target: { innerCorners, squareSize },
    frames,
  });
  return { recording, rig };
}
