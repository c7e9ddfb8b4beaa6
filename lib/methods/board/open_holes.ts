/** Whether a board's holes are open in a scan, which tells it from other panels, and one of its turns from another. */
import { indices, minBy, sum, thin } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { apply } from "../../geometry/matrix3.ts";
import { intersectRay } from "../../geometry/plane.ts";
import { rotationFromVector } from "../../geometry/rotation.ts";
import {
  compose,
  identity,
  invert,
  perturb,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import { distance2, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import { pointAt, type PointCloud } from "../../lidar/cloud.ts";
import type { Hole } from "../../recording/recording.ts";
import {
  type CameraBoard,
  outlineMiddle,
  outlineSize,
} from "../../targets/chessboard/camera_board.ts";
import { SIDES } from "../../targets/chessboard/layout.ts";
import type { LidarBoard } from "./lidar_board.ts";

/** The part of a hole's radius that stays empty under a rough pose, and how many returns are tested against it. */
const CORE = 0.6;
const TESTED_RETURNS = 600;
/** The share of a pair's agreement that filled holes can take away. */
const FILLED_WEIGHT = 0.8;

export function holesOf({ pattern }: CameraBoard): readonly Hole[] {
  return pattern.print?.holes ?? [];
}

/** 1 if no return lies where a pose puts the holes, and less as they fill up. */
export function openness(
  seen: CameraBoard,
  returns: PointCloud,
  toBoard: Transform<"board", "lidar">,
): number {
  const holes = holesOf(seen);
  if (holes.length === 0) return 1;
  const spots = thin(indices(returns.count), TESTED_RETURNS).map((i) =>
    transformPoint(toBoard, pointAt(returns, i))
  );
  const inside = spots.filter(([x, y]) =>
    holes.some(({ centre, radius }) => distance2([x, y], centre) < CORE * radius)
  );
  const [width, height] = outlineSize(seen);
  const solid = spots.length * sum(holes.map(({ radius }) => Math.PI * (CORE * radius) ** 2)) /
    (width * height);
  return 1 - FILLED_WEIGHT * Math.min(1, inside.length / solid);
}

/** A panel that scores less is cropped or cluttered, so its outline may be misplaced. With its holes found, it scores the second. */
const SCORES = { doubtful: 0.45, withHoles: 0.7 };
/** The search about each quarter turn of the panel: how far and how finely in angle, and in the holes' radii. */
const SEARCH = { angle: radians(12), angleStep: radians(3), shift: 2.5, shiftStep: 0.25 };
/** Returns count for a hole up to this many radii from its centre, and so many times as much against it within. */
const COLLAR = 1.4;
const INSIDE_COST = 3;
/** A hole shows if returns lie in so many of the eight directions around it, and within it less than this share of those. */
const SHOWN = { octants: 6, inside: 0.15 };
/** A turn that scores this share of the best one fits as well. */
const AS_GOOD = 0.85;

function steps(reach: number, step: number): number[] {
  const count = Math.round(reach / step);
  return indices(2 * count + 1).map((k) => (k - count) * step);
}

/** High if some spots, moved by (dx, dy), surround the holes and leave them empty. */
function holeScore(spots: readonly Vec3[], holes: readonly Hole[], [dx, dy]: Vec2): number {
  let score = 0;
  for (const { centre, radius } of holes) {
    for (const spot of spots) {
      const squared = ((spot[0] + dx - centre[0]) ** 2 + (spot[1] + dy - centre[1]) ** 2) /
        radius ** 2;
      if (squared < COLLAR * COLLAR) score += squared < 1 ? -INSIDE_COST : 1;
    }
  }
  return score;
}

function isShown({ centre, radius }: Hole, spots: readonly Vec3[]): boolean {
  const within = (radii: number): Vec3[] =>
    spots.filter(([x, y]) => distance2([x, y], centre) < radii * radius);
  const near = within(COLLAR);
  const octants = new Set(
    near.map(([x, y]) => Math.floor(4 * Math.atan2(y - centre[1], x - centre[0]) / Math.PI)),
  );
  return octants.size >= SHOWN.octants &&
    within((1 + CORE) / 2).length < SHOWN.inside * near.length;
}

/** A doubtful panel, placed by the board's holes if all of them show in it. Otherwise it stays as it is. */
export function placedByHoles(panel: LidarBoard, seen: CameraBoard): LidarBoard {
  const [middleX, middleY] = outlineMiddle(seen);
  const holes = holesOf(seen).map(({ centre: [x, y], radius }): Hole => ({
    centre: [x - middleX, y - middleY],
    radius,
  }));
  if (
    holes.length === 0 || panel.score >= SCORES.doubtful ||
    (panel.anchor ?? "outline") !== "outline"
  ) return panel;
  const returns = thin(indices(panel.points.count), TESTED_RETURNS).map((i) =>
    intersectRay(panel.surface.plane, pointAt(panel.points, i))
  );
  const { radius } = minBy(holes, (hole) => hole.radius)!;
  const shifts = steps(SEARCH.shift * radius, SEARCH.shiftStep * radius);
  const byTurn = SIDES.map((turns) =>
    minBy(
      steps(SEARCH.angle, SEARCH.angleStep).flatMap((angle) => {
        const turned = compose(
          perturb(identity<"panel">(), [0, 0, turns * Math.PI / 2 + angle, 0, 0, 0]),
          invert(panel.lidarFromPanel),
        );
        const spots = returns.map((point) => transformPoint(turned, point));
        return shifts.flatMap((dx) =>
          shifts.map((dy) => ({
            turns,
            turned,
            shift: [0, 0, 0, dx, dy, 0],
            score: holeScore(spots, holes, [dx, dy]),
          }))
        );
      }),
      ({ score }) => -score,
    )!
  );
  const best = minBy(byTurn, ({ score }) => -score)!;
  const panelFromLidar = perturb(best.turned, best.shift);
  const spots = returns.map((point) => transformPoint(panelFromLidar, point));
  if (!holes.every((hole) => isShown(hole, spots))) return panel;
  // The holes' own symmetry ties exactly, whatever the search's steps make of it.
  const isSymmetry = (turns: number): boolean =>
    holes.every(({ centre }) => {
      const [x, y] = apply(rotationFromVector([0, 0, turns * Math.PI / 2]), [...centre, 0]);
      return holes.some((other) => distance2([x, y], other.centre) < SEARCH.shiftStep * radius);
    });
  const turns = SIDES.filter((own) =>
    isSymmetry(own) || byTurn[(own + best.turns) % 4].score >= AS_GOOD * best.score
  );
  return { ...panel, score: SCORES.withHoles, lidarFromPanel: invert(panelFromLidar), turns };
}
