/** A chessboard on a stand or on a wall in a cluttered room, ray-cast into images and scans. */
import { Random } from "../../estimation/random.ts";
import { indices } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import type { Camera } from "../../geometry/camera.ts";
import { multiply } from "../../geometry/matrix3.ts";
import { rotationFromRollPitchYaw, rotationFromVector } from "../../geometry/rotation.ts";
import {
  type CameraFromLidar,
  compose,
  identity,
  invert,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import { add, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import { bentSheet } from "../../simulation/flaws.ts";
import { type LidarModel, scanScene, spinningLidar } from "../../simulation/lidar.ts";
import { chessboardPaint, clutter, pole, room } from "../../simulation/props.ts";
import type { RenderOptions } from "../../simulation/render.ts";
import {
  levelCamera,
  mounting,
  photograph,
  simulated,
  SIMULATED_CAMERA,
  type Simulation,
} from "../../simulation/rig.ts";
import { gray, type Paint, plain, type Scene, type Shape } from "../../simulation/scene.ts";
import type { TargetPose } from "../../simulation/setup.ts";
import type { CentredBoard } from "../../targets/chessboard/camera_board.ts";

export interface BoardSceneOptions {
  /** How many poses of the board to draw at random, or the poses themselves. Default 6. */
  readonly poses?: number | readonly TargetPose[];
  readonly camera?: Camera;
  readonly lidar?: LidarModel;
  readonly cameraFromLidar?: CameraFromLidar;
  readonly target?: CentredBoard;
  /** Where the pattern's middle is on the board. Default: in its middle. */
  readonly patternOffset?: Vec2;
  /** The board's face, in place of the chessboard. */
  readonly paint?: Paint;
  /** The outer size of a gray plate that the board is stuck on, and where the board's middle is on it. */
  readonly plate?: { readonly size: Vec2; readonly offset?: Vec2 };
  /** Hang the board on a wall, this many metres in front of it, and move the rig in its place. */
  readonly wallGap?: number;
  /** Stand a board at each pose at once, and record a single frame. */
  readonly together?: boolean;
  /** How far the board's left and right sides stand out of its plane. Default 0. */
  readonly sag?: number;
  /** How many cupboards and pillars stand in the room. Default 16. */
  readonly clutter?: number;
  readonly image?: Omit<RenderOptions, "random">;
  readonly seed?: number;
}

export const SIMULATED_BOARD: CentredBoard = {
  innerCorners: [8, 6],
  squareSize: 0.09,
  boardSize: [0.92, 0.74],
};

/** A board at `position` in the camera's frame: spun about its normal, then tilted about x and y. */
export function boardPose(
  position: Vec3,
  { tilt, spin }: { tilt: Vec2; spin: number },
): TargetPose {
  return {
    rotation: multiply(rotationFromVector([...tilt, 0]), rotationFromVector([0, 0, spin])),
    translation: position,
  };
}

/** What a careful user records: the board held like a diamond, near and far, tilted every way. */
export function variedBoardPoses(count: number, random: Random): TargetPose[] {
  return indices(count).map((k) => {
    const depth = random.uniform(2, 3.2);
    const lean = radians(random.uniform(15, 35));
    const towards = 2.4 * k + random.uniform(-0.4, 0.4);
    return boardPose([depth * random.uniform(-0.3, 0.3), random.uniform(-0.2, 0), depth], {
      tilt: [lean * Math.cos(towards), lean * Math.sin(towards)],
      spin: radians(random.uniform(25, 55)) * (k % 2 === 0 ? 1 : -1),
    });
  });
}

const ROOM: Vec3 = [13, 11, 3.2];

/** A board in the middle of the room's far wall, hung askew so that rings cross all its lines. */
function onWall(gap: number): Transform<"world", "target"> {
  const upright = compose(
    levelCamera([ROOM[0] / 2 - gap, 0, ROOM[2] / 2]),
    identity<"camera", "target">(),
  );
  return {
    ...upright,
    rotation: multiply(upright.rotation, rotationFromVector([0, 0, radians(30)])),
  };
}

/** How a rig sees that board when it is carried round it, held high and low, and pointed at it. */
function wallPoses(count: number, random: Random): TargetPose[] {
  const worldFromBoard = onWall(0);
  return indices(count).map((k) => {
    const depth = random.uniform(1.6, 2.6);
    const towards = 2.4 * k + random.uniform(-0.4, 0.4);
    const left = 1.4 * Math.cos(towards);
    const up = 0.9 * Math.sin(towards);
    const level = levelCamera(add(worldFromBoard.translation, [-depth, left, up]));
    const pitch = Math.atan2(up, Math.hypot(depth, left));
    const yaw = random.uniform(-0.2, 0.2) - Math.atan2(left, depth);
    const rotation = multiply(rotationFromRollPitchYaw([0, pitch, yaw]), level.rotation);
    return compose(invert({ ...level, rotation }), worldFromBoard);
  });
}

export function boardShape(
  worldFromBoard: Transform<"world", "target">,
  { innerCorners, squareSize, boardSize }: CentredBoard,
  patternOffset?: Vec2,
): Shape {
  return {
    kind: "sheet",
    worldFromShape: compose(worldFromBoard, identity<"target", "shape">()),
    size: [...boardSize, 0],
    paint: chessboardPaint(innerCorners, squareSize, patternOffset),
  };
}

/**
 * A recording whose frames are ray-cast when they are loaded. It does not state `boardSize`.
 *
 * ```ts
 * import { calibrate, poseError } from "boresight";
 * import { simulateBoardRecording } from "boresight/board";
 * import { solidStateLidar } from "boresight/simulation";
 *
 * const { recording, truth } = simulateBoardRecording({ poses: 2, lidar: solidStateLidar() });
 * console.log(poseError((await calibrate(recording)).cameraFromLidar, truth));
 * ```
 */
export function simulateBoardRecording(options: BoardSceneOptions = {}): Simulation {
  const {
    poses = 6,
    camera = SIMULATED_CAMERA,
    lidar = spinningLidar(),
    target = SIMULATED_BOARD,
    seed = 1,
  } = options;
  const { cameraFromLidar = mounting([0.03, -0.02, 0.07], [0.11, -0.16, -0.07]) } = options;
  const random = new Random(seed);
  const { plate, wallGap, together } = options;
  const isOnWall = wallGap !== undefined;
  const surroundings = [
    ...room(ROOM),
    ...clutter(options.clutter ?? 16, isOnWall ? [1.5, 2.5] : [4.3, 5.2], random),
  ];
  const boards = typeof poses === "number"
    ? (isOnWall ? wallPoses : variedBoardPoses)(poses, random)
    : poses;
  const shapesAt = (worldFromBoard: Transform<"world", "target">): Shape[] => {
    const sheet = boardShape(worldFromBoard, target, options.patternOffset);
    const shapes = bentSheet({ ...sheet, paint: options.paint ?? sheet.paint }, options.sag);
    if (plate) {
      const [right, down] = plate.offset ?? [0, 0];
      const behind = transformPoint(worldFromBoard, [-right, -down, 0.001]);
      const worldFromShape = { rotation: worldFromBoard.rotation, translation: behind };
      shapes.push({
        kind: "sheet",
        worldFromShape,
        size: [...plate.size, 0],
        paint: plain(gray(0.25)),
      });
    }
    const [x, y, height] = transformPoint(worldFromBoard, [0, 0, 0.3]);
    return isOnWall ? shapes : [
      ...shapes,
      pole([x, y], { height, width: 0.04, color: gray(0.15) }),
      pole([x, y], { height: 0.03, width: 0.4, color: gray(0.15) }),
    ];
  };
  const frames = (together ? [boards] : boards.map((pose) => [pose])).map((shown, index) => {
    const worldFromCamera = isOnWall
      ? compose(onWall(wallGap), invert(shown[0]))
      : levelCamera([0, 0, 1.1]);
    const worldFromLidar = compose(worldFromCamera, cameraFromLidar);
    const scene: Scene = [
      ...shown.flatMap((cameraFromBoard) => shapesAt(compose(worldFromCamera, cameraFromBoard))),
      ...surroundings,
    ];
    return {
      image: photograph(scene, { camera, worldFromCamera }, { ...options.image, index, seed }),
      cloud: simulated(
        `cloud ${index}`,
        () => scanScene(scene, { lidar, worldFromLidar }, new Random(seed, 2 * index + 2)),
      ),
    };
  });
  const { innerCorners, squareSize } = target;
  return {
    recording: {
      name: "simulation",
      method: "board",
      camera,
      target: { innerCorners, squareSize },
      frames,
    },
    truth: cameraFromLidar,
  };
}
