/** The score on grids of poses, quickly: without interpolation and without gradients. */
import { clamp, indices } from "../../estimation/statistics.ts";
import type { Vec3 } from "../../geometry/vector.ts";
import { type Alignment, type AlignmentModel, atAnchor, lineariseAll } from "./align.ts";
import { MAP_GAIN } from "./edge_maps.ts";
import { alongValley, type Linearised, STRIDE } from "./score.ts";

/** A change (ω, δt) of the pose, and its score. */
export interface Cell {
  readonly delta: readonly number[];
  readonly score: number;
}

/** A roll moves a typical point this many times less than a pitch or yaw, so it takes wider steps. */
const ROLL_LEVER = 3;
/** In metres. A shift that brings a point nearer than this loses it. */
const MIN_DEPTH = 0.5;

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

/** The scores about the change `centre`, `half` steps each way in pitch and in yaw. */
function pitchYawScores(
  parts: readonly Linearised[],
  centre: readonly number[],
  { level, half, step }: { level: number; half: number; step: number },
): Float32Array {
  const side = 2 * half + 1;
  const scores = new Float32Array(side * side);
  const [pitch, yaw, roll, dx, dy, dz] = centre;
  for (const { maps, rows } of parts) {
    const { width, height, shrink, channels } = maps[level];
    for (let i = 0; i < rows.length; i += STRIDE) {
      // A shift's effect is linear but for the change of depth, which a long one cannot ignore.
      const depth = rows[i + STRIDE - 1];
      if (depth + dz < MIN_DEPTH) continue;
      const nearing = depth / (depth + dz);
      const u = rows[i] + rows[i + 4] * pitch + rows[i + 5] * yaw + rows[i + 6] * roll +
        nearing * (rows[i + 7] * dx + rows[i + 8] * dy + rows[i + 9] * dz);
      const v = rows[i + 1] + rows[i + 11] * pitch + rows[i + 12] * yaw + rows[i + 13] * roll +
        nearing * (rows[i + 14] * dx + rows[i + 15] * dy + rows[i + 16] * dz);
      const xByPitch = rows[i + 4] * step * shrink;
      const xByYaw = rows[i + 5] * step * shrink;
      const yByPitch = rows[i + 11] * step * shrink;
      const yByYaw = rows[i + 12] * step * shrink;
      const map = channels[rows[i + 3] | 0];
      const weight = rows[i + 2] / MAP_GAIN;
      for (let a = -half, cell = 0; a <= half; a++) {
        let x = (u + 0.5) * shrink + a * xByPitch - half * xByYaw;
        let y = (v + 0.5) * shrink + a * yByPitch - half * yByYaw;
        for (let b = 0; b < side; b++, cell++, x += xByYaw, y += yByYaw) {
          if (x >= 0 && y >= 0 && x < width && y < height) {
            scores[cell] += weight * map[(y | 0) * width + (x | 0)];
          }
        }
      }
    }
  }
  return scores;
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
