/**
 * The image's side of `best`'s score: maps of edges and of brightness at several scales, each with
 * zero mean and about unit variance around every pixel. A point that lands anywhere by chance, or
 * outside the image, scores nothing, so neither foliage nor pushing points out of view pays.
 */
import { type Scratch, withScratch } from "../../simd/kernels.ts";
import type { Image } from "../../vision/image.ts";

/** The image's noise in square roots of gray levels, and by what factor each halving lowers it. */
const NOISE_FLOOR = { finest: 0.1, fall: 1.4 };

/** Values in units of 1 / {@link MAP_GAIN}. `shrink` is its size over the image's. */
export interface EdgeMap {
  readonly width: number;
  readonly height: number;
  readonly shrink: number;
  /** Edges that are crossed along x, edges that are crossed along y, and brightness. */
  readonly channels: readonly Int8Array[];
}

/** Counts per standard deviation, so that a byte holds ±5 of them. */
export const MAP_GAIN = 24;
/** The coarsest has pixels of about 0.6°, which a search on a grid can afford. */
const LEVELS = 4;

/** A grid of floats in scratch memory. */
interface Grid {
  readonly at: number;
  readonly width: number;
  readonly height: number;
}

function gridLike(scratch: Scratch, { width, height }: Omit<Grid, "at">): Grid {
  return { at: scratch.reserve(4 * width * height), width, height };
}

function halve(scratch: Scratch, { at, width, height }: Grid): Grid {
  const half = gridLike(scratch, {
    width: Math.max(1, width >> 1),
    height: Math.max(1, height >> 1),
  });
  scratch.kernels.halveFloats(at, scratch.reserve(4 * (width + 3)), half.at, width, height);
  return half;
}

/** A grid less its local mean, over its local spread. `floor` keeps plain areas quiet. */
function standardise(grid: Grid, mean: Grid, floor: number): Int8Array {
  const { width, height } = grid;
  const count = width * height;
  return withScratch((scratch) => {
    const { kernels } = scratch;
    const centred = gridLike(scratch, grid);
    const size = gridLike(scratch, grid);
    const out = scratch.reserve(count);
    const enlarge = (coarse: Grid, { at }: Grid, factor: number): number =>
      kernels.enlarge(
        coarse.at,
        coarse.width,
        coarse.height,
        scratch.reserve(4 * width * coarse.height),
        at,
        width,
        height,
        factor,
      );
    enlarge(mean, centred, 4);
    kernels.centre(grid.at, centred.at, size.at, count);
    enlarge(halve(scratch, halve(scratch, halve(scratch, size))), size, 8);
    kernels.quotients(centred.at, size.at, out, count, MAP_GAIN, floor);
    return new Int8Array(scratch.bytes(out, count).slice().buffer);
  });
}

/** The maps of level `first` of an image's pyramid and of coarser ones, finest first. */
export function edgeMaps(gray: Image, first: number): EdgeMap[] {
  return withScratch((scratch) => {
    const { width, height, data } = gray;
    const channels = [0, 1, 2].map(() => gridLike(scratch, gray));
    const [across, down, tones] = channels;
    // A square root evens out sunlight and shadow.
    scratch.kernels.tones(scratch.put(data), tones.at, data.length);
    scratch.kernels.edgeSizes(tones.at, across.at, down.at, width, height);
    const stacks = channels.map((finest) => {
      const stack = [finest];
      while (stack.length < LEVELS + 2) stack.push(halve(scratch, stack.at(-1)!));
      return stack;
    });
    return Array.from({ length: LEVELS }, (_, level) => ({
      width: stacks[0][level].width,
      height: stacks[0][level].height,
      shrink: 2 ** -(first + level),
      channels: stacks.map((stack) =>
        standardise(stack[level], stack[level + 2], NOISE_FLOOR.finest / NOISE_FLOOR.fall ** level)
      ),
    }));
  });
}
