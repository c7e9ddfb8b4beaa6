/** The trihedron method's corner, and where a rig stands before it. */
import type { Random } from "../../estimation/random.ts";
import { radians } from "../../geometry/angle.ts";
import { transpose } from "../../geometry/matrix3.ts";
import { rotationFromRollPitchYaw, rotationFromVector } from "../../geometry/rotation.ts";
import {
  compose,
  identity,
  invert,
  perturb,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import { addScaled, cross, normalize, scale, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import { BUILT_TO } from "../../methods/trihedron/model.ts";
import { planarLidar } from "../../simulation/lidar.ts";
import { chessboardPaint } from "../../simulation/props.ts";
import { mounting } from "../../simulation/rig.ts";
import type { Shape } from "../../simulation/scene.ts";
import { isInView, latticeOf, type Setup, type TargetPose } from "../../simulation/setup.ts";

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
export const WALLS = { innerCorners: [6, 5] as Vec2, squareSize: 0.08, floorOffset: 0.25 };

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

export interface Wall {
  /** The sheet's frame, with its origin in the chessboard's middle. */
  readonly targetFromBoard: Transform<"target", "board">;
  readonly shape: Shape;
}

export function wallsOf(
  { target }: Setup,
  { isInside, isImperfect }: CornerOptions,
  random: Random,
): Wall[] {
  const { innerCorners, squareSize, floorOffset } = { ...WALLS, ...target };
  const error = (sigma: number): number => isImperfect ? random.normal(sigma) : 0;
  const width = (innerCorners[0] + 5) * squareSize;
  const middle = floorOffset + (innerCorners[1] - 1) / 2 * squareSize;
  const top = 2.2 * middle;
  return ([[1, 0, 0], [0, 1, 0]] as Vec3[]).map((along, face) => {
    const into = scale(face === 0 ? [0, 1, 0] : [1, 0, 0], isInside ? -1 : 1);
    const down: Vec3 = [0, 0, -1];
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
    const spin = error(BUILT_TO.level);
    const drop = error(BUILT_TO.height);
    const paint = chessboardPaint(innerCorners, squareSize);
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
  const { distance, bearing = 0, tilt, crossing, roll = 0, isInside } = placement;
  const heading = Math.PI / 4 + bearing + (isInside ? Math.PI : 0);
  const normal = transpose(cameraFromLidar.rotation)[2];
  const up = scale(normal, -Math.sign(normal[1]));
  const left = normalize(cross(up, [0, 0, 1]));
  const cameraFromScan = {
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
  const distance = random.uniform(...setup.distances);
  const tilt = radians(random.uniform(12, 26));
  const walls = wallsOf(setup, { isInside }, random);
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
