/** Two walls with chessboards on a floor, a slanted 2D scan across them, and its trace in infrared. */
import { Random } from "../estimation/random.ts";
import { radians } from "../geometry/angle.ts";
import { projectVisible } from "../geometry/camera.ts";
import { transpose } from "../geometry/matrix3.ts";
import { rotationFromRollPitchYaw, rotationFromVector } from "../geometry/rotation.ts";
import {
  compose,
  identity,
  invert,
  perturb,
  type Transform,
  transformPoint,
} from "../geometry/transform.ts";
import {
  addScaled,
  cross,
  norm,
  normalize,
  scale,
  type Vec2,
  type Vec3,
} from "../geometry/vector.ts";
import { pointsOf } from "../lidar/cloud.ts";
import { scanFromCloud } from "../lidar/scan.ts";
import { BUILT_TO } from "../methods/trihedron/best.ts";
import { type CameraCorner, describeCorner } from "../methods/trihedron/camera_corner.ts";
import type { DummyView, TrihedronFeatures } from "../methods/trihedron/extract.ts";
import { findLineTriples } from "../methods/trihedron/scan_corner.ts";
import { liftTrace } from "../methods/trihedron/trace.ts";
import { planarLidar, scanScene } from "./lidar.ts";
import { chessboardPaint, crate, pole, poseAt, room } from "./props.ts";
import { mounting, photograph, simulated, type Simulation } from "./rig.ts";
import { type Color, gray, plain, type Scene, type Shape } from "./scene.ts";
import {
  drawPoses,
  isInView,
  latticeOf,
  scanTarget,
  seeBoard,
  seePoint,
  type Setup,
  simulateFrames,
  type TargetPose,
} from "./setup.ts";

const CAMERA = {
  model: "pinhole",
  width: 1024,
  height: 768,
  fx: 700,
  fy: 700,
  cx: 515.4,
  cy: 380.2,
  distortion: [-0.08, 0.01, 0, 0],
} as const;
const WALLS = { innerCorners: [6, 5] as Vec2, squareSize: 0.08, floorOffset: 0.25 };

export const TRIHEDRON_SETUP: Setup = {
  kind: "trihedron",
  camera: CAMERA,
  lidar: planarLidar(),
  cameraFromLidar: mounting([0.02, 0.15, -0.02], [-0.08, 0.06, -0.05]),
  dummy: {
    camera: { ...CAMERA, fx: 680, fy: 680, cx: 508.7 },
    dummyFromCamera: perturb(identity<"camera">(), [0.02, -0.01, 0.01, 0.16, 0, 0]),
  },
  target: WALLS,
  pixelNoise: 0.15,
  distances: [1.1, 3.2],
};

export interface CornerOptions {
  /** A room's corner, seen from inside. Default false. */
  readonly isInside?: boolean;
  /** Draw the builder's errors that `best` allows for. Default false. */
  readonly isImperfect?: boolean;
}

interface Wall {
  /** The sheet's frame, with its origin in the chessboard's middle. */
  readonly targetFromBoard: Transform<"target", "board">;
  readonly shape: Shape;
}

function wallsOf(
  { target }: Setup,
  { isInside, isImperfect }: CornerOptions,
  random: Random,
): Wall[] {
  const { innerCorners, squareSize, floorOffset } = { ...WALLS, ...target },
    error = (sigma: number): number => isImperfect ? random.normal(sigma) : 0;
  const width = (innerCorners[0] + 5) * squareSize,
    middle = floorOffset + (innerCorners[1] - 1) / 2 * squareSize,
    top = 2.2 * middle;
  return ([[1, 0, 0], [0, 1, 0]] as Vec3[]).map((along, face) => {
    const into = scale(face === 0 ? [0, 1, 0] : [1, 0, 0], isInside ? -1 : 1),
      down: Vec3 = [0, 0, -1];
    const lean = rotationFromVector(
      addScaled([0, 0, face * error(BUILT_TO.square)], along, error(BUILT_TO.plumb)),
    );
    const targetFromWall: Transform<"target", "board"> = compose(
      { rotation: lean, translation: [0, 0, 0] } as Transform<"target", "target">,
      {
        rotation: transpose([cross(down, into), down, into]),
        translation: addScaled([0, 0, middle], along, width / 2),
      },
    );
    const spin = error(BUILT_TO.level),
      drop = error(BUILT_TO.height),
      paint = chessboardPaint(innerCorners, squareSize);
    return {
      targetFromBoard: compose(
        targetFromWall,
        perturb(identity<"board">(), [0, 0, spin, 0, drop, 0]),
      ),
      shape: {
        kind: "sheet",
        worldFromShape: compose(
          compose(identity<"world", "target">(), targetFromWall),
          identity<"board", "shape">(),
        ),
        size: [width + 0.004, 2 * (top - middle), 0],
        paint: (x, y) =>
          paint(
            Math.cos(spin) * x + Math.sin(spin) * (y - drop),
            Math.cos(spin) * (y - drop) - Math.sin(spin) * x,
            0,
          ),
      },
    };
  });
}

/** Where the rig stands, by how its scan crosses the corner. */
export interface Placement {
  /** From the edge, along the floor. */
  readonly distance: number;
  /** Round the corner from its diagonal. Default 0. */
  readonly bearing?: number;
  /** How far the scan slants down. */
  readonly tilt: number;
  /** How high it crosses the edge; below the floor for a room's corner. */
  readonly crossing: number;
  readonly roll?: number;
  readonly isInside?: boolean;
}

/** The camera stays as upright as the mounting allows, whichever way up the LiDAR is. */
export function cornerPose(
  { cameraFromLidar }: Pick<Setup, "cameraFromLidar">,
  placement: Placement,
): TargetPose {
  const { distance, bearing = 0, tilt, crossing, roll = 0, isInside } = placement,
    heading = Math.PI / 4 + bearing + (isInside ? Math.PI : 0);
  const normal = transpose(cameraFromLidar.rotation)[2], up = scale(normal, -Math.sign(normal[1]));
  const left = normalize(cross(up, [0, 0, 1])),
    cameraFromScan = {
      rotation: transpose([cross(left, up), left, up]),
      translation: cameraFromLidar.translation,
    };
  const place: Vec3 = [
    -distance * Math.cos(heading),
    -distance * Math.sin(heading),
    crossing + distance * Math.tan(tilt),
  ];
  return compose<"camera", "scan", "target">(
    cameraFromScan,
    invert({ rotation: rotationFromRollPitchYaw([roll, tilt, heading]), translation: place }),
  );
}

export function drawCornerPose(
  setup: Setup,
  random: Random,
  { isInside }: CornerOptions = {},
): TargetPose | undefined {
  const distance = random.uniform(...setup.distances),
    tilt = radians(random.uniform(12, 26)),
    walls = wallsOf(setup, { isInside }, random);
  const crossing = (isInside ? -1 : 1) * random.uniform(0.25, 0.45) * Math.tan(tilt) *
    walls[0].shape.size[0];
  const pose = cornerPose(setup, {
    distance,
    tilt,
    crossing,
    isInside,
    bearing: radians(random.uniform(-14, 14)),
    roll: radians(random.uniform(-2, 2)),
  });
  const { innerCorners: [columns, rows], squareSize } = { ...WALLS, ...setup.target };
  const corners = walls.flatMap(({ targetFromBoard }) =>
    latticeOf([columns + 2, rows + 2], squareSize).map(([x, y]) =>
      transformPoint(targetFromBoard, [x, y, 0])
    )
  );
  const { dummy } = setup;
  return isInView(setup.camera, pose, corners) &&
      (!dummy || isInView(dummy.camera, compose(dummy.dummyFromCamera, pose), corners))
    ? pose
    : undefined;
}

const FLOOR: Shape = {
  kind: "sheet",
  worldFromShape: poseAt([0, 0, 0]),
  size: [5, 5, 0],
  paint: plain(gray(0.4)),
};

export function simulateTrihedronFeatures(
  poses: readonly TargetPose[],
  setup: Setup,
  { random, ...corner }: CornerOptions & { random: Random },
): TrihedronFeatures {
  const { camera, dummy, cameraFromLidar } = setup,
    { innerCorners, squareSize, floorOffset } = { ...WALLS, ...setup.target };
  const walls = wallsOf(setup, corner, random),
    shapes = [...walls.map(({ shape }) => shape), FLOOR],
    points = latticeOf(innerCorners, squareSize);
  const see = (view: Pick<Setup, "camera" | "pixelNoise">, pose: TargetPose): CameraCorner =>
    describeCorner(
      walls.map(({ targetFromBoard }) =>
        seeBoard(view, { pose: compose(pose, targetFromBoard), points }, random)
      ),
      { floorOffset, squareSize },
    );
  const dummyView = (
    { camera, dummyFromCamera }: NonNullable<Setup["dummy"]>,
    pose: TargetPose,
  ): DummyView => {
    const view = { ...setup, camera },
      corner = see(view, compose(dummyFromCamera, pose)),
      dummyFromLidar = compose(dummyFromCamera, cameraFromLidar);
    const lit = pointsOf(
      scanTarget(
        {
          ...setup,
          lidar: planarLidar({ azimuthStep: radians(0.5), beamWidth: 0, rangeNoise: 0 }),
        },
        { shapes, pose },
        random,
      ),
    )
      .map((point) => transformPoint(dummyFromLidar, point)).filter((point) =>
        projectVisible(camera, point)
      );
    return {
      corner,
      trace: liftTrace(lit.map((point) => seePoint(view, point, random)), { corner, camera }),
    };
  };
  const found = simulateFrames(poses, (pose, index) => {
    const scan = scanFromCloud(scanTarget(setup, { shapes, pose }, random));
    return {
      index,
      seen: see(setup, pose),
      dummy: dummy && dummyView(dummy, pose),
      candidates: findLineTriples(scan, { range: norm(pose.translation) }).triples,
    };
  });
  return {
    camera,
    terms: [],
    dummyCamera: dummy?.camera,
    squareSize,
    floorOffset,
    dummyFailures: [],
    ...found,
  };
}

export interface TrihedronSceneOptions extends Partial<Setup>, CornerOptions {
  /** How many placements to draw at random, or the poses themselves. Default 3. */
  readonly poses?: number | readonly TargetPose[];
  /** How the beam shows in the infrared image. Default `line`. */
  readonly trace?: "line" | "dots" | "tape" | "none";
  readonly seed?: number;
}

/** The scene as the infrared camera sees it: dim, and glowing where the scan's plane cuts it. */
function inInfrared(
  scene: Scene,
  lidarFromWorld: Transform<"lidar", "world">,
  trace: TrihedronSceneOptions["trace"],
): Scene {
  return scene.map((shape, k) => {
    const lidarFromShape = compose(lidarFromWorld, shape.worldFromShape);
    return {
      ...shape,
      paint(x, y, z): Color | undefined {
        const color = shape.paint(x, y, z),
          [a, b, height] = transformPoint(lidarFromShape, [x, y, z]),
          range = Math.hypot(a, b);
        if (!color) return undefined;
        const isLit = trace === "dots"
          ? Math.sin(300 * Math.atan2(b, a)) > 0
          : trace === "tape"
          ? k < 2 && Math.sin(45 * x) > 0.5
          : trace !== "none";
        return gray(
          0.4 * color[1] +
            (isLit ? (0.2 + 0.35 * color[1]) * Math.exp(-((height / range / 0.0022) ** 2)) : 0),
        );
      },
    };
  });
}

export function simulateTrihedronRecording(
  { poses = 3, trace = "line", seed = 1, isInside, isImperfect, ...changes }:
    TrihedronSceneOptions = {},
): Simulation {
  const setup = { ...TRIHEDRON_SETUP, ...changes },
    { camera, dummy, lidar, cameraFromLidar } = setup,
    random = new Random(seed);
  const scene = [
    ...wallsOf(setup, { isInside, isImperfect }, random).map(({ shape }) => shape),
    ...room([11, 11, 3.5]),
    crate([-1.7, 1.5], { size: [0.6, 0.5, 0.8], yaw: 0.4, color: [0.45, 0.3, 0.2] }),
    pole([1.3, -1.5], { height: 1.8, width: 0.15, color: gray(0.25) }),
  ];
  const frames =
    (typeof poses === "number"
      ? drawPoses(poses, () => drawCornerPose(setup, random, { isInside }))
      : poses).map((pose, index) => {
        const worldFromCamera = compose(identity<"world", "target">(), invert(pose)),
          worldFromLidar = compose(worldFromCamera, cameraFromLidar);
        const infrared = inInfrared(scene, invert(worldFromLidar), trace);
        return {
          image: photograph(scene, { camera, worldFromCamera }, { index, seed }),
          dummyImage: dummy &&
            photograph(infrared, {
              camera: dummy.camera,
              worldFromCamera: compose(worldFromCamera, invert(dummy.dummyFromCamera)),
            }, { index, seed: seed + 1000 }),
          scan: simulated(
            `scan ${index}`,
            () =>
              scanFromCloud(
                scanScene(scene, { lidar, worldFromLidar }, new Random(seed, 2 * index + 2)),
              ),
          ),
        };
      });
  return {
    recording: {
      name: "simulation",
      method: "trihedron",
      camera,
      dummyCamera: dummy?.camera,
      target: { ...WALLS, ...setup.target },
      frames,
    },
    truth: cameraFromLidar,
  };
}
