/** The LiDAR's side of the board method: what in a scan could be the board, and its features. */
import { StageError } from "../../errors.ts";
import { levenbergMarquardt } from "../../estimation/least_squares.ts";
import { cauchy } from "../../estimation/loss.ts";
import { indices, minBy, thin } from "../../estimation/statistics.ts";
import { apply } from "../../geometry/matrix3.ts";
import { fitPlane, intersectRay, type Plane, xyPlane } from "../../geometry/plane.ts";
import { alignDirections, rotationFromVector } from "../../geometry/rotation.ts";
import { compose, invert, type Transform, transformPoint } from "../../geometry/transform.ts";
import {
  distance,
  distance2,
  norm,
  normalize,
  scale,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { type Box, cropCloud, type PointCloud, pointsOf } from "../../lidar/cloud.ts";
import {
  type Mark,
  ringEndReturns,
  ringEnds,
  shadeChanges,
  stripEnds,
  twoShades,
} from "../../lidar/panel_marks.ts";
import { findPanels, type Panel } from "../../lidar/panels.ts";
import { fitRangePlane, type RangePlane, withoutRangeWalk } from "../../lidar/planes.ts";
import { deriveRings, scanLines } from "../../lidar/rings.ts";
import { type CameraBoard, outlineSize } from "../../targets/chessboard/camera_board.ts";
import { nearestSide, SIDES, toSide } from "../../targets/chessboard/layout.ts";
import { denoisedEnds, fitEdge, type LidarEdge, splitAtCorner } from "./lidar_edges.ts";

/** Something in a scan that could be the board. */
export interface LidarBoard {
  /** Its returns, with rings if the LiDAR has any. */
  readonly points: PointCloud;
  /** From 0 to 1: how much it looks like the board. */
  readonly score: number;
  /** The board's rectangle fitted to the boundary, up to its symmetry. */
  readonly lidarFromPanel: Transform<"lidar", "panel">;
  /** For `paper`: the denoised boundary, split into straight edges. */
  readonly edges: readonly LidarEdge[];
  /** For `best`: the plane, the boundary and the pattern, all measured along the rays. */
  readonly surface: RangePlane;
  /** The same without the dark squares' returns, if their ranges are biased. */
  readonly soundSurface: RangePlane;
  readonly boundary: readonly Mark[];
  readonly shadeChanges: readonly Mark[];
  /** A sample of returns with their shades, if the intensity shows two. */
  readonly shades: readonly { readonly point: Vec3; readonly isDark: boolean }[];
}

export interface LidarBoardOptions {
  /** Search only in this box of the LiDAR's frame. Default: everywhere. */
  readonly crop?: Box;
  /** The farthest that the camera can be from the LiDAR. Default 2 m. */
  readonly maxBaseline?: number;
  /** The largest distance of a return from the board's plane. Default: from the measured noise. */
  readonly planeThreshold?: number;
  /** The largest distance of a boundary point from its edge. Default: from noise and spacing. */
  readonly edgeThreshold?: number;
  readonly seed?: number;
}

/** The widest that a beam is taken to be, as an angle. */
const BEAM_WIDTH = 0.005;
const MAX_CANDIDATES = 4;

/** The panel's frame, moved onto a better plane. */
function onPlane(
  pose: Transform<"lidar", "panel">,
  plane: Plane<"lidar">,
): Transform<"lidar", "panel"> {
  const rotation = alignDirections([
    { from: [0, 0, 1], to: scale(plane.normal, -1e6) },
    { from: [1, 0, 0], to: apply(pose.rotation, [1, 0, 0]) },
  ]);
  return { rotation, translation: intersectRay(plane, pose.translation) };
}

/** Turns and shifts a rectangle in its plane until its sides pass through the boundary points. */
function fitRectangle(
  rough: Transform<"lidar", "panel">,
  boundary: readonly Vec3[],
  [width, height]: Vec2,
): Transform<"lidar", "panel"> {
  const panelFromLidar = invert(rough);
  const points = boundary.map((p) => transformPoint(panelFromLidar, p));
  const offsets = [width / 2, height / 2, width / 2, height / 2];
  const sigma = 0.04 * Math.min(width, height);
  const loss = cauchy(1);
  const columns = [0, 1, 2];
  const move = (turn: number, x: number, y: number): Transform<"panel", "panel"> => ({
    rotation: rotationFromVector([0, 0, turn]),
    translation: [x, y, 0],
  });
  const fits = [0, -0.12, 0.12].map((turn) =>
    levenbergMarquardt<Transform<"panel", "panel">>(
      {
        size: 3,
        evaluate(pose, add): void {
          for (const point of points) {
            const moved = transformPoint(pose, point);
            const { side, beyond } = nearestSide(offsets, moved);
            const slopes = [
              -toSide(side, moved)[0],
              toSide(side, [1, 0])[1],
              toSide(side, [0, 1])[1],
            ];
            add(beyond / sigma, columns, slopes.map((slope) => slope / sigma), loss);
          }
          // Where no ring crosses a pair of sides, the rough placement stands.
          for (const axis of [0, 1]) add(0, [axis + 1], [0.3 / sigma]);
        },
        step: (pose, [turn, x, y]) => compose(move(turn, x, y), pose),
      },
      move(turn, 0, 0),
      { tolerance: 1e-4, maxIterations: 15 },
    )
  );
  return compose(rough, invert(minBy(fits, (fit) => fit.cost)!.state));
}

/** Measures a panel of a given outer size: its plane, boundary, edges and pattern. */
function describePanel(
  panel: Panel,
  size: Vec2,
  options: LidarBoardOptions = {},
): LidarBoard {
  const points = pointsOf(panel.points);
  const rays = points.map(normalize);
  const ring = deriveRings(panel.points);
  const lines = ring && scanLines(rays, ring);
  const panelFromLidar = invert(panel.lidarFromPanel);
  const cell = Math.min(...size) / 3;
  const groups = ring ?? points.map((point) => {
    const [x, y] = transformPoint(panelFromLidar, point);
    return Math.floor(x / cell) * 64 + Math.floor(y / cell);
  });
  const shades = twoShades(panel.points.intensity);
  const straddling = lines ? ringEndReturns(rays, lines, BEAM_WIDTH) : new Set<number>();
  // A beam that straddles the edge measures a blend of the board and what is behind it.
  const inner = indices(rays.length).filter((i) => !straddling.has(i));
  const surfaceOf = (chosen: readonly number[]): RangePlane =>
    fitRangePlane(chosen.map((i) => points[i]), chosen.map((i) => groups[i]));
  const surface = surfaceOf(inner);
  const sound = shades ? withoutRangeWalk(points, inner, shades) : inner;
  const { plane } = surface;
  const rough = onPlane(panel.lidarFromPanel, plane);

  const isOpen = ({ ray, step }: Mark): boolean =>
    !panel.blocked.some((other) => distance(other, ray) < 2 * norm(step));
  const boundaryFor = (pose: Transform<"lidar", "panel">): Mark[] =>
    (lines ? ringEnds(rays, lines) : stripEnds(rays, plane, pose)).filter(isOpen);
  const onBoard = (marks: readonly Mark[]): Vec3[] =>
    marks.map(({ ray }) => intersectRay(plane, ray));
  const lidarFromPanel = fitRectangle(rough, onBoard(boundaryFor(rough)), size);
  const boundary = boundaryFor(lidarFromPanel);

  const spacing = Math.max(0, ...boundary.map(({ step }) => norm(step))) * norm(rough.translation);
  const threshold = options.edgeThreshold ?? 0.003 + spacing + surface.rangeNoise;
  const fitted = invert(lidarFromPanel);
  const offsets = SIDES.map((side) => size[side % 2] / 2);
  const parts = lines
    ? denoisedEnds(lines.map((line) => line.map((i) => points[i])), fitPlane(points))
      .flatMap((chain) => splitAtCorner(chain, threshold))
    : [
      ...Map.groupBy(onBoard(boundary), (p) => nearestSide(offsets, transformPoint(fitted, p)).side)
        .values(),
    ];

  return {
    points: { ...panel.points, ring },
    score: panel.score,
    lidarFromPanel,
    edges: parts.flatMap((part) => fitEdge(part, threshold) ?? []),
    surface,
    soundSurface: sound === inner ? surface : surfaceOf(sound),
    boundary,
    shadeChanges: shades ? thin(shadeChanges(rays, shades, lines), 200) : [],
    shades: thin(indices(shades?.length ?? 0), 300).map((i) => ({
      point: intersectRay(plane, rays[i]),
      isDark: shades![i] < 0,
    })),
  };
}

/** Where a sensor stands: how far in front of a board, and how far beside its centre. */
function standpoint<F extends string>({ offset }: Plane<F>, centre: Vec3): Vec2 {
  return [offset, Math.sqrt(Math.max(0, norm(centre) ** 2 - offset ** 2))];
}

/**
 * What in a whole scan could be the board that the camera saw, the likeliest first. The camera
 * gives only the board's size and rough distance, so the LiDAR may be mounted any way up.
 */
export function findLidarBoards(
  cloud: PointCloud,
  seen: CameraBoard,
  options: LidarBoardOptions = {},
): LidarBoard[] {
  const { crop, maxBaseline = 2 } = options;
  const size = outlineSize(seen);
  const range = norm(seen.cameraFromBoard.translation);
  const slack = maxBaseline + Math.max(...size);
  const searched = crop ? cropCloud(cloud, crop) : cloud;
  const camera = standpoint(xyPlane(seen.cameraFromBoard), seen.cameraFromBoard.translation);
  // Both sensors' places relative to the board bound their distance, whatever the mounting.
  const baseline = (plane: Plane<"lidar">, centre: Vec3): number =>
    distance2(camera, standpoint(plane, centre));
  const rank = ({ score, lidarFromPanel: pose }: Panel): number =>
    score / (1 + (2 * baseline(xyPlane(pose), pose.translation) / maxBaseline) ** 2);
  const boards = findPanels(searched, size, {
    ...options,
    ranges: [range - slack, range + slack],
    accept: (plane, centre) => baseline(plane, centre) < maxBaseline + 0.1 * range,
  })
    .sort((a, b) => rank(b) - rank(a)).slice(0, MAX_CANDIDATES)
    .map((panel) => describePanel(panel, size, options))
    .filter(({ surface }) => surface.whitener.flat().every(Number.isFinite));
  if (boards.length > 0) return boards;
  throw new StageError(
    "board in cloud",
    `nothing flat and free-standing of ${size.map((s) => s.toFixed(2)).join(" × ")} m is within ` +
      `${maxBaseline} m of the camera's distance of ${range.toFixed(1)} m, among ` +
      `${searched.count} points${crop ? " in the crop box" : ""}; check that at least two rings ` +
      "cross the board, and that the cloud and target.squareSize are in metres",
  );
}
