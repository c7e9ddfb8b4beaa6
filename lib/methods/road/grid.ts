/** The score on grids of poses, quickly: without interpolation and without gradients. */
import { clamp, indices } from "../../estimation/statistics.ts";
import type { Vec3 } from "../../geometry/vector.ts";
import { type Alignment, type AlignmentModel, atAnchor, lineariseAll } from "./align.ts";
import { pitchYawScores } from "./lookup.ts";
import { alongValley, type Linearised } from "./score.ts";

/** A change (ω, δt) of the pose, and its score. */
export interface Cell {
  readonly delta: readonly number[];
  readonly score: number;
}

/** A roll moves a typical point this many times less than a pitch or yaw, so it takes wider steps. */
const ROLL_LEVER = 3;

/** The angle of a pixel on one of the maps. */
export function pixelAngle({ camera, frames }: AlignmentModel, level: number): number {
  return 1 / (camera.fx * frames[0].maps[level].shrink);
}

/** The map whose pixels are nearest to an angle. */
export function levelNear(model: AlignmentModel, angle: number): number {
  return clamp(
    Math.round(Math.log2(angle / pixelAngle(model, 0))),
    0,
    model.frames[0].maps.length - 1,
  );
}

/** The local maxima over pitch and yaw, within `reach` of each of some changes. */
export function gridMaxima(
  parts: readonly Linearised[],
  centres: readonly (readonly number[])[],
  { level, reach, step }: { level: number; reach: number; step: number },
): Cell[] {
  const half = Math.round(reach / step);
  const side = 2 * half + 1;
  const around = [-side - 1, -side, -side + 1, -1, 1, side - 1, side, side + 1];
  const cells: Cell[] = [];
  for (const centre of centres) {
    const scores = pitchYawScores(parts, centre, { level, half, step });
    scores.forEach((score, cell) => {
      if (around.some((offset) => scores[cell + offset] >= score)) return;
      const [pitch, yaw, ...rest] = centre;
      const delta = [
        pitch + (Math.floor(cell / side) - half) * step,
        yaw + (cell % side - half) * step,
        ...rest,
      ];
      cells.push({ delta, score });
    });
  }
  return cells;
}

/** The highest cells, no two of which are the same peak. */
export function highestCells(
  cells: readonly Cell[],
  count: number,
  isSame: (difference: number[]) => boolean,
): Cell[] {
  const kept: Cell[] = [];
  for (const cell of cells.toSorted((a, b) => b.score - a.score)) {
    if (kept.length === count) break;
    if (!kept.some(({ delta }) => isSame(delta.map((value, i) => value - cell.delta[i])))) {
      kept.push(cell);
    }
  }
  return kept;
}

/** Cells nearer than this many steps belong to one peak. */
const PEAK_SEPARATION = 1.5;

/** The highest peaks on a grid of rotations about the model's anchor, in steps of about the angle `pixel`. */
export function rotationPeaks(
  model: AlignmentModel,
  { pixel, reach, rollReach, count }: {
    pixel: number;
    reach: number;
    rollReach: number;
    count: number;
  },
): Cell[] {
  const level = levelNear(model, pixel);
  const step = pixelAngle(model, level);
  const half = Math.round(rollReach / (ROLL_LEVER * step));
  const rolls = indices(2 * half + 1).map((k) => [0, 0, (k - half) * ROLL_LEVER * step, 0, 0, 0]);
  return highestCells(
    gridMaxima(lineariseAll(model, atAnchor(model)), rolls, { level, reach, step }),
    count,
    ([pitch, yaw, roll]) => Math.hypot(pitch, yaw, roll / ROLL_LEVER / 2) < PEAK_SEPARATION * step,
  );
}

/** Cells nearer than this many steps are the same translation. */
const SAME_SHIFT = 0.9;

/** A grid of translations, in metres along the camera's axes, and of pitch and yaw about each, in pixels of its map. */
export interface ShiftGrid {
  /** The angle of a pixel of its map, roughly. */
  readonly pixel: number;
  readonly steps: Vec3;
  readonly radius: number;
  readonly turnPixels: number;
  /** True where the rotation is trusted, so that shifts come without a turn. */
  readonly keepsRotation?: boolean;
  readonly count: number;
}

/** The highest peaks over translations about a pose. Each shift comes with the turn that keeps the points most nearly in place. */
export function translationPeaks(
  model: AlignmentModel,
  at: Omit<Alignment, "score">,
  { pixel, steps, radius, turnPixels, count, keepsRotation }: ShiftGrid,
): Cell[] {
  const level = levelNear(model, pixel);
  const parts = lineariseAll(model, at);
  const [xs, ys, zs] = steps.map((step) => {
    const half = Math.floor(radius / step);
    return indices(2 * half + 1).map((k) => (k - half) * step);
  });
  const centres = xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])))
    .filter((shift) => Math.hypot(...shift) <= radius)
    .map(keepsRotation ? (shift) => [0, 0, 0, ...shift] : alongValley(parts));
  const step = pixelAngle(model, level);
  const isSame = (difference: readonly number[]): boolean =>
    Math.hypot(...steps.map((size, i) => difference[3 + i] / size)) < SAME_SHIFT;
  const cells = gridMaxima(parts, centres, { level, reach: turnPixels * step, step });
  // The pose's own peak is known.
  return highestCells(cells.filter(({ delta }) => !isSame(delta)), count, isSame);
}
