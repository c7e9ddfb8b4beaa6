/** Which kind of board some markers are on, and its layout, from how each lies to its neighbours. */
import { mean, median, minBy } from "../../estimation/statistics.ts";
import { planeMap } from "../../geometry/homography.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import type { Target } from "../../recording/recording.ts";
import type { Marker } from "../../vision/markers/detect.ts";
import type { MarkerSurvey } from "../../vision/markers/survey.ts";

/** A neighbour is in a direction if it is off it by less than this share of its distance. */
const ALIGNED = 0.2;
/** In markers' sides. Farther ones are no neighbours on any grid. */
const FARTHEST_NEIGHBOUR = 5;
/** With fewer, four markers at a board's corners would pass for a grid. */
const LEAST_ON_GRID = 6;
/** Grids are made with round spacings, and exposure blurs the measured one by about 0.01. */
const SPACING_STEP = 0.05;

/** A layout without its lengths. `pitch` is the side of a ChArUco's square, in markers' sides. */
export interface Recognised {
  readonly target: Target;
  readonly pitch?: number;
}

/** Each marker's nearest neighbour in a direction of its own frame: how far it is in sides, and how much higher its id. */
function neighboursTowards(
  markers: readonly Marker[],
  [dx, dy]: Vec2,
): { reach: number; step: number }[] {
  return markers.flatMap(({ id, corners }) => {
    const toOwn = planeMap({
      points: corners,
      pixels: [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]],
    });
    const ahead = markers.filter((other) => other.id !== id).flatMap((other) => {
      const places = other.corners.map(toOwn);
      const [x, y] = [0, 1].map((axis) => mean(places.map((place) => place[axis])));
      const reach = (x * dx + y * dy) / (dx * dx + dy * dy);
      const isAligned = Math.hypot(x - reach * dx, y - reach * dy) < ALIGNED * reach;
      return isAligned && reach < FARTHEST_NEIGHBOUR ? [{ reach, step: other.id - id }] : [];
    });
    return minBy(ahead, ({ reach }) => reach) ?? [];
  });
}

/** The size of a grid is that which holds the highest id, so the markers should show its last row. */
export function recogniseLayout({ dictionary, border, markers }: MarkerSurvey): Recognised {
  const count = Math.max(...markers.map(({ id }) => id)) + 1;
  const usual = (of: "reach" | "step", ...directions: Vec2[]): number =>
    median(
      directions.flatMap((direction) => neighboursTowards(markers, direction)).map((one) =>
        one[of]
      ),
    );
  const columns = Math.round(usual("step", [0, 1]));
  const isGrid = markers.length >= LEAST_ON_GRID && columns > 1;
  if (isGrid && border === 2) {
    const gap = usual("reach", [1, 0], [-1, 0], [0, 1], [0, -1]) - 1;
    const tagSpacing = +(Math.round(gap / SPACING_STEP) * SPACING_STEP).toFixed(2);
    return {
      target: {
        pattern: "aprilgrid",
        dictionary,
        tagGrid: [columns, Math.ceil(count / columns)],
        tagSpacing,
      },
    };
  }
  const pitch = usual("reach", [1, 1], [-1, -1], [1, -1], [-1, 1]);
  // On a chessboard, the next marker below is two squares away, and a diagonal one is one.
  if (isGrid && Math.round(usual("reach", [0, 1], [0, -1]) / pitch) === 2) {
    return {
      target: {
        pattern: "charuco",
        dictionary,
        innerCorners: [columns - 1, Math.round(2 * count / columns) - 1],
      },
      pitch,
    };
  }
  return { target: { pattern: "markers", dictionary } };
}
