/** The figures of the board method. */
import { extent, indices } from "../../estimation/statistics.ts";
import { cloudView, fromAbove, linesLayer, outlineOf, pointsLayer } from "../../figures/clouds.ts";
import { COLORS, PALETTE } from "../../figures/colors.ts";
import {
  type CloudView,
  type Group,
  group,
  type ImageView,
  type Plot,
  type Series,
} from "../../figures/figure.ts";
import { imageView } from "../../figures/images.ts";
import { bentLine } from "../../figures/parts.ts";
import { histogram, plot, seriesOf } from "../../figures/plots.ts";
import type { Camera } from "../../geometry/camera.ts";
import { distanceToLine } from "../../geometry/line.ts";
import { intersectRay, signedDistance, xyPlane } from "../../geometry/plane.ts";
import {
  type CameraFromLidar,
  invert,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import { addScaled, centroid, dot, subtract, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import { type PointCloud, pointsOf } from "../../lidar/cloud.ts";
import type { BoardFrame } from "../../methods/board/extract.ts";
import type { LidarBoard } from "../../methods/board/lidar_board.ts";
import { boardFromLidar, type BoardPair } from "../../methods/board/pairing.ts";
import type { BoardCorrespondence } from "../../methods/board/paper.ts";
import type { Calibration } from "../../recording/fusion.ts";
import {
  type CameraBoard,
  outlineSize,
  sideOffsets,
} from "../../targets/chessboard/camera_board.ts";
import { inSquares } from "../../targets/chessboard/layout.ts";
import type { Image } from "../../vision/image.ts";
import { findSegments } from "../../vision/segments.ts";

function rectangle([right, bottom, left, top]: readonly number[]): Vec3[] {
  return [[right, bottom, 0], [-left, bottom, 0], [-left, -top, 0], [right, -top, 0]];
}

function panelCorners({ lidarFromPanel }: LidarBoard, [width, height]: Vec2): Vec3[] {
  return rectangle([width / 2, height / 2, width / 2, height / 2]).map((corner) =>
    transformPoint(lidarFromPanel, corner)
  );
}

/** The corners, all line segments, and the four edges that were chosen among them. */
export function boardImageView(
  image: Image,
  { seen, camera }: { seen: CameraBoard; camera: Camera },
): ImageView {
  const corners = rectangle(sideOffsets(seen)).map((corner) =>
    transformPoint(seen.cameraFromBoard, corner)
  );
  const edges = outlineOf(corners).flatMap((ends) => bentLine(camera, ends, 12));
  return imageView(image, {
    title: "What the camera finds",
    marks: [
      {
        name: "line segments",
        style: "lines",
        color: COLORS.sky,
        pixels: findSegments(image, { minLength: 15 }).flatMap(({ from, to }) => [from, to]),
      },
      { name: "board's edges", style: "lines", color: COLORS.orange, pixels: edges },
      { name: "corners", style: "points", color: COLORS.red, pixels: seen.corners.pixels },
    ],
  });
}

/** A whole scan with everything in it that could be the board, and the scores. */
export function boardCandidatesView(
  cloud: PointCloud,
  { seen, candidates }: BoardFrame,
): CloudView {
  const layers = candidates.flatMap((candidate, rank) => {
    const look = rank === 0
      ? { name: "likeliest", color: COLORS.orange }
      : { name: "other candidates", color: COLORS.pink };
    const corners = panelCorners(candidate, outlineSize(seen));
    const labels = [{ text: `score ${candidate.score.toFixed(2)}`, at: corners[2] }];
    return [pointsLayer(candidate.points, { ...look, size: 3 }), {
      ...linesLayer(outlineOf(corners), look),
      labels,
    }];
  });
  return cloudView([...layers, pointsLayer(cloud, { name: "scan" })], {
    title: "What the LiDAR finds",
    focus: candidates[0].lidarFromPanel.translation,
  });
}

/** Points of the LiDAR's frame as a series in a board's or a panel's own axes, in millimetres. */
function flatSeries<F extends string>(
  pose: Transform<F, "lidar">,
  points: readonly Vec3[],
  look: Omit<Series, "x" | "y">,
): Series {
  return seriesOf(
    points.map((point) => transformPoint(pose, point).map((value) => 1000 * value)),
    look,
  );
}

const BOARD_AXES = { x: "across (mm)", y: { label: "down (mm)", reversed: true }, equalAxes: true };

/** A board's returns seen face on, with some groups of them marked and numbered. */
export function boardPartsPlot(
  scanned: LidarBoard,
  parts: readonly (readonly Vec3[])[],
  { name }: { name: string },
): Plot {
  const pose = invert(scanned.lidarFromPanel);
  return plot([
    flatSeries(pose, pointsOf(scanned.points), {
      name: "returns",
      style: "points",
      color: COLORS.gray,
    }),
    ...parts.map((part, i) =>
      flatSeries(pose, part, {
        name: `${name} ${i + 1}`,
        style: "marks",
        color: PALETTE[i % PALETTE.length],
      })
    ),
  ], { title: `The board's returns face on, and each ${name}`, ...BOARD_AXES });
}

/** How far a fitted line is drawn beyond its points, in metres. */
const LINE_OVERHANG = 0.08;

/** A board's returns seen face on, with the boundary points that each edge kept, and its line. */
export function boardEdgesPlot(scanned: LidarBoard): Plot {
  const pose = invert(scanned.lidarFromPanel);
  const used = scanned.edges.flatMap(({ points }) => points).length;
  const lines = scanned.edges.flatMap(({ line: { point, direction }, points }): Vec3[] => {
    const [first, last] = extent(points.map((one) => dot(subtract(one, point), direction)));
    const ends = [first - LINE_OVERHANG, last + LINE_OVERHANG];
    return [...ends.map((along) => addScaled(point, direction, along)), [NaN, NaN, NaN]];
  });
  return plot([
    flatSeries(pose, pointsOf(scanned.points), {
      name: `${scanned.points.count} returns`,
      style: "points",
      color: COLORS.gray,
    }),
    ...scanned.edges.map((edge, i) =>
      flatSeries(pose, edge.points, {
        name: `edge ${i + 1}`,
        style: "marks",
        color: PALETTE[i % PALETTE.length],
      })
    ),
    flatSeries(pose, lines, { name: "fitted lines", style: "curve", color: COLORS.red }),
  ], { title: `Face on: ${scanned.edges.length} edges through ${used} points`, ...BOARD_AXES });
}

/** The LiDAR's shades, boundary and changes of shade on the camera's board, under a pose. */
export function boardPatternPlot(pair: BoardPair, cameraFromLidar: CameraFromLidar): Plot {
  const { seen, scanned } = pair;
  const pose = boardFromLidar(pair, cameraFromLidar);
  const plane = xyPlane(invert(pose));
  const { size, squareSize } = seen.pattern;
  const [u, v] = inSquares(seen.pattern, [0, 0]);
  const gap = [NaN, NaN];
  const at = (
    i: number,
    j: number,
  ): number[] => [1000 * squareSize * (i - u), 1000 * squareSize * (j - v)];
  const corners = rectangle(sideOffsets(seen)).map((corner) => corner.map((value) => 1000 * value));
  const lines = [
    ...corners,
    corners[0],
    gap,
    ...indices(size[0]).flatMap((i) => [at(i, -1), at(i, size[1]), gap]),
    ...indices(size[1]).flatMap((j) => [at(-1, j), at(size[0], j), gap]),
  ];
  const hits = (marks: readonly { ray: Vec3 }[]): Vec3[] =>
    marks.map(({ ray }) => intersectRay(plane, ray));
  return plot([
    seriesOf(lines, { name: "the camera's board", style: "curve", color: "rgba(140,140,140,0.5)" }),
    flatSeries(pose, hits(scanned.boundary), {
      name: "boundary",
      style: "marks",
      color: COLORS.orange,
    }),
    flatSeries(pose, hits(scanned.shadeChanges), {
      name: "changes of shade",
      style: "points",
      color: COLORS.green,
    }),
  ], { title: "The LiDAR's marks on the camera's board", ...BOARD_AXES });
}

/** The distances that equation 7 sums, under each of some named poses. */
export function boardResidualPlots(
  correspondences: readonly BoardCorrespondence[],
  poses: Readonly<Record<string, CameraFromLidar>>,
): Group {
  const under = (
    residuals: (one: BoardCorrespondence, pose: CameraFromLidar) => number[],
  ): Record<string, number[]> =>
    Object.fromEntries(
      Object.entries(poses).map(([name, pose]) => [
        name,
        correspondences.flatMap((one) => residuals(one, pose)),
      ]),
    );
  const toPlane = under(({ plane, points }, pose) =>
    points.map((p) => 1000 * signedDistance(plane, transformPoint(pose, p)))
  );
  const toEdge = under(({ edges }, pose) =>
    edges.flatMap(({ line, points }) =>
      points.map((p) => 1000 * distanceToLine(line, transformPoint(pose, p)))
    )
  );
  return group(
    histogram(toPlane, { title: "Returns against the camera's planes", x: "distance (mm)" }),
    histogram(toEdge, { title: "Boundary points against the camera's edges", x: "distance (mm)" }),
  );
}

/** All poses of the board at once: the camera's outlines, and the returns by their residual, at first of one pose. */
export function boardPosesView(pairs: readonly BoardPair[], calibration: Calibration): CloudView {
  const layers = pairs.flatMap((pair, k) => {
    const pose = invert(boardFromLidar(pair, calibration.cameraFromLidar));
    const plane = xyPlane(pose);
    const corners = rectangle(sideOffsets(pair.seen)).map((corner) => transformPoint(pose, corner));
    const residual = pointsOf(pair.scanned.points).map((point) => signedDistance(plane, point));
    return [
      pointsLayer(pair.scanned.points, {
        name: `returns ${pair.index}`,
        residual,
        size: 2,
        hidden: k > 0,
      }),
      {
        ...linesLayer(outlineOf(corners), { name: "outlines", color: PALETTE[k % 5] }),
        labels: [{ text: `${pair.index}`, at: corners[k % 4] }],
      },
    ];
  });
  const focus = centroid(pairs.map(({ scanned }) => scanned.lidarFromPanel.translation));
  const title = "Every pose of the board";
  return fromAbove(cloudView(layers, { title, colorBy: "residual", calibration, focus }));
}
