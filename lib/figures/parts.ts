/** Parts that the figures of several methods share. */
import { indices } from "../estimation/statistics.ts";
import { type Camera, project } from "../geometry/camera.ts";
import { addScaled, subtract, type Vec2, type Vec3 } from "../geometry/vector.ts";
import { type PointCloud, pointsOf } from "../lidar/cloud.ts";
import type { PosedBoard } from "../targets/chessboard/sighting.ts";
import { COLORS, PALETTE } from "./colors.ts";
import type { ImageMarks, Plot, Series } from "./figure.ts";
import { plot, seriesOf } from "./plots.ts";

/** A series that draws each list of points as a line of its own. */
export function strokes(
  lists: readonly (readonly (readonly number[])[])[],
  look: { name: string; color: string },
): Series {
  return seriesOf(lists.flatMap((points) => [...points, [NaN, NaN]]), { ...look, style: "curve" });
}

/** A scan in its own plane, with other series over it. */
export function scanPlot(
  cloud: PointCloud,
  { title, over = [] }: { title: string; over?: readonly Series[] },
): Plot {
  return plot([
    seriesOf(pointsOf(cloud), { name: "returns", style: "points", color: COLORS.gray }),
    ...over,
    seriesOf([[0, 0]], { name: "LiDAR", style: "marks", color: COLORS.blue }),
  ], { title, x: "x (m)", y: "y (m)", equalAxes: true });
}

/** A straight line between two points of the camera's frame, in short pieces, since the lens bends it. */
export function bentLine(camera: Camera, [a, b]: readonly Vec3[], pieces = 8): Vec2[] {
  return indices(2 * pieces).map((k) =>
    project(camera, addScaled(a, subtract(b, a), Math.ceil(k / 2) / pieces))
  );
}

/** Each chessboard's corners in a colour of its own. */
export function cornerMarks(boards: readonly PosedBoard[], name: string): ImageMarks[] {
  return boards.map(({ corners }, i) => ({
    name: `${name} ${i + 1}`,
    style: "points",
    color: PALETTE[i],
    pixels: corners.pixels,
  }));
}
