/**
 * One chessboard corner: its position to a fraction of a pixel, and whether it is one at all.
 * A corner looks the same after a half turn under any blur, exposure or viewing angle, so it lies
 * where the image best matches its own reflection through that point.
 */
import { cross2, length2, type Vec2 } from "../geometry/vector.ts";
import { withScratch } from "../simd/kernels.ts";
import { blurInto, changeLevel, type Image, sample } from "./image.ts";

/** A corner, with the pixel steps to its next neighbours along the board's two axes. */
export interface CornerGuess {
  readonly pixel: Vec2;
  readonly across: Vec2;
  readonly down: Vec2;
}

/** How much of a square the window covers. Outer squares are often printed at half size. */
const WINDOW = 0.33;
// In pixels of the level at hand.
/** The window's least half width, which still holds a gradient each way. */
const MIN_WINDOW = 1.5;
/** The least distance from the image's edge that leaves room for that. */
const MIN_ROOM = 2.5;
/** How far a corner may move from its guess before it is taken to be lost. */
const MAX_TRAVEL = 4;
/** Narrower squares are blurred less, or they would run into each other. */
const FINE_SQUARE = 7;
/** A step this small, far below a corner's noise, ends the iteration. It usually takes three. */
const CONVERGED = Math.sqrt(1e-5);
const MAX_ITERATIONS = 12;
/** The least width of the squares whose shades are read. Coarser levels average out the noise. */
const PROBED_SQUARE = 8;
/** Every probe must show this share of the mean contrast, or the squares are not plain. */
const MIN_ALTERNATION = 0.3;

/** The height of the squares across their narrow way, in pixels. */
export function squareWidth({ across, down }: CornerGuess): number {
  return Math.abs(cross2(across, down)) / Math.max(length2(across), length2(down));
}

/** The coarsest level on which the squares are still `pixels` wide. */
export function levelFor(levels: readonly Image[], guess: CornerGuess, pixels: number): number {
  const level = Math.floor(Math.log2(squareWidth(guess) / pixels));
  return Math.max(0, Math.min(levels.length - 1, level));
}

/** Whole-pixel offsets, one of each opposite pair, that stay within the four squares. They count along rows of `size`. */
function windowOffsets(
  guess: CornerGuess,
  { shrink, radius, size }: { shrink: number; radius: number; size: number },
): number[] {
  const { across, down } = guess;
  const area = Math.abs(cross2(across, down));
  const limit = Math.max(
    WINDOW * area * shrink,
    MIN_WINDOW * Math.max(length2(across), length2(down)),
  );
  const offsets: number[] = [];
  for (let y = 0; y <= radius; y++) {
    for (let x = y === 0 ? 1 : -radius; x <= radius; x++) {
      if (x * x + y * y > radius * radius + 1) continue;
      const a = x * down[1] - y * down[0];
      const b = x * across[1] - y * across[0];
      if (Math.abs(a) <= limit && Math.abs(b) <= limit) offsets.push(y * size + x);
    }
  }
  return offsets;
}

export interface RefinedCorner {
  readonly pixel: Vec2;
  /** The root mean square of `I(p + d) - I(p - d)` that remains, in gray levels. */
  readonly asymmetry: number;
}

/** Gauss-Newton on `I(p + d) - I(p - d)` over a window of at most `radius` pixels of one level. */
export function refineCorner(
  levels: readonly Image[],
  guess: CornerGuess,
  { level, radius }: { level: number; radius: number },
): RefinedCorner | undefined {
  const gray = levels[level];
  const start = changeLevel(guess.pixel, -level);

  const room = Math.min(start[0], start[1], gray.width - 1 - start[0], gray.height - 1 - start[1]);
  if (!(room >= MIN_ROOM)) return undefined;
  const reach = Math.min(radius, Math.floor(room));
  const half = reach + MAX_TRAVEL + 2;
  const size = 2 * half + 1;
  const left = Math.round(start[0]) - half;
  const top = Math.round(start[1]) - half;
  const taps = squareWidth(guess) < FINE_SQUARE ? 3 : 5;
  const offsets = windowOffsets(guess, { shrink: 2 ** -level, radius: reach, size });
  return withScratch((scratch) => {
    const grid = blurInto(scratch, gray, {
      region: { left, top, width: size, height: size },
      taps,
    });
    const work = scratch.reserve(4 * size * size);
    const offsetsAt = scratch.reserve(4 * offsets.length);
    const sumsAt = scratch.reserve(8 * 6);
    const sums = scratch.doubles(sumsAt, 6);
    scratch.integers(offsetsAt, offsets.length).set(offsets);
    let x = start[0] - left;
    let y = start[1] - top;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      const column = Math.floor(x);
      const row = Math.floor(y);
      scratch.kernels.symmetrySums(
        grid,
        size,
        row * size + column,
        x - column,
        y - row,
        offsetsAt,
        offsets.length,
        reach,
        work,
        sumsAt,
      );
      const [, xx, xy, yy, xr, yr] = sums;
      const det = xx * yy - xy * xy;
      const dx = (xy * yr - yy * xr) / det;
      const dy = (xy * xr - xx * yr) / det;
      x += dx;
      y += dy;
      if (!(Math.abs(x - half) < MAX_TRAVEL && Math.abs(y - half) < MAX_TRAVEL)) return undefined;
      if (dx * dx + dy * dy < CONVERGED ** 2) break;
    }
    return {
      pixel: changeLevel([x + left, y + top], level),
      asymmetry: Math.sqrt(sums[0] / offsets.length),
    };
  });
}

/** Where each of the four squares is read, in squares from the corner. */
const PROBES: readonly Vec2[] = [[0.2, 0.2], [0.36, 0.17], [0.17, 0.36], [0.33, 0.33]];

/**
 * How much brighter the squares along `across + down` are than the other two; zero unless all four
 * are plain and alternate as on a chessboard.
 */
export function cornerContrast(levels: readonly Image[], guess: CornerGuess): number {
  const level = levelFor(levels, guess, PROBED_SQUARE);
  const shrink = 2 ** -level;
  const [x, y] = changeLevel(guess.pixel, -level);
  const { across, down } = guess;
  const read = (a: number, b: number): number =>
    sample(
      levels[level],
      x + (a * across[0] + b * down[0]) * shrink,
      y + (a * across[1] + b * down[1]) * shrink,
    );
  let total = 0;
  let least = Infinity;
  let most = -Infinity;
  for (const [a, b] of PROBES) {
    const p = read(a, b);
    const q = read(-a, -b);
    const r = read(a, -b);
    const s = read(-a, b);
    total += (p + q - r - s) / 2 / PROBES.length;
    least = Math.min(least, Math.min(p, q) - Math.max(r, s));
    most = Math.max(most, Math.max(p, q) - Math.min(r, s));
  }
  return (total > 0 ? least / total : most / total) > MIN_ALTERNATION ? total : 0;
}
