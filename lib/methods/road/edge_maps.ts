/**
 * The image's side of `best`'s score: maps of edges and of brightness at several scales, each with
 * zero mean and about unit variance around every pixel. A point that lands anywhere by chance, or
 * outside the image, scores nothing, so neither foliage nor pushing points out of view pays.
 */
import { sobel } from "../../vision/edges.ts";
import type { FloatImage, Image } from "../../vision/image.ts";

/** Values in units of 1 / {@link MAP_GAIN}. `shrink` is its size over the image's. */
export interface EdgeMap {
  readonly width: number;
  readonly height: number;
  readonly shrink: number;
  /** Edges that are crossed along x, edges that are crossed along y, and brightness. */
  readonly channels: readonly Int8Array[];
}

export const MAP_GAIN = 24;
const LEVELS = 4;

/** Half the size, under the kernel 1 3 3 1 each way. */
function halve({ width, height, data }: FloatImage): FloatImage {
  const w = Math.max(1, width >> 1), h = Math.max(1, height >> 1);
  const out = new Float32Array(w * h), line = new Float32Array(width + 3);
  for (let y = 0, i = 0; y < h; y++) {
    const a = Math.max(0, 2 * y - 1) * width, b = 2 * y * width;
    const c = Math.min(height - 1, 2 * y + 1) * width, d = Math.min(height - 1, 2 * y + 2) * width;
    for (let x = 0; x < width; x++) {
      line[x + 1] = data[a + x] + data[d + x] + 3 * (data[b + x] + data[c + x]);
    }
    line[0] = line[1];
    line[width + 1] = line[width + 2] = line[width];
    for (let x = 0; x < 2 * w; x += 2) {
      out[i++] = (line[x] + line[x + 3] + 3 * (line[x + 1] + line[x + 2])) / 64;
    }
  }
  return { width: w, height: h, data: out };
}

/** Row `y` of a grid that is `factor` times finer than `coarse`, by bilinear interpolation. */
function enlargeRow(
  { width, height, data }: FloatImage,
  y: number,
  factor: number,
  out: Float32Array,
): void {
  const v = Math.max(0, Math.min(height - 1, (y + 0.5) / factor - 0.5)), b = v - Math.floor(v);
  const upper = Math.floor(v) * width, lower = Math.ceil(v) * width;
  let x = 0, left = data[upper] + b * (data[lower] - data[upper]);
  for (let k = 0; k < width; k++) {
    const right = data[upper + k] + b * (data[lower + k] - data[upper + k]),
      slope = (right - left) / factor;
    let value = right - slope * (k * factor + (factor - 1) / 2 - x);
    for (const end = Math.min(out.length, (k + 0.5) * factor); x < end; x++, value += slope) {
      out[x] = value;
    }
    left = right;
  }
  out.fill(left, x);
}

/** A grid less its local mean, over its local spread. `floor` keeps plain areas quiet. */
function standardise(grid: FloatImage, mean: FloatImage, floor: number): Int8Array {
  const { width, height, data } = grid, row = new Float32Array(width);
  const centred = new Float32Array(data.length), size = new Float32Array(data.length);
  for (let y = 0, i = 0; y < height; y++) {
    enlargeRow(mean, y, 4, row);
    for (let x = 0; x < width; x++, i++) size[i] = Math.abs(centred[i] = data[i] - row[x]);
  }
  const spread = halve(halve(halve({ width, height, data: size }))),
    out = new Int8Array(data.length);
  for (let y = 0, i = 0; y < height; y++) {
    enlargeRow(spread, y, 8, row);
    for (let x = 0; x < width; x++, i++) {
      const value = MAP_GAIN * centred[i] / (1.25 * row[x] + floor);
      out[i] = value > 127 ? 127 : value < -127 ? -127 : value;
    }
  }
  return out;
}

/** A square root evens out sunlight and shadow. */
const TONES = Float32Array.from({ length: 256 }, (_, value) => Math.sqrt(value + 4));

/** The sizes of Sobel's two gradients, and the brightness itself. */
function channelsOf({ width, height, data: gray }: Image): FloatImage[] {
  const tones = { width, height, data: new Float32Array(gray.length) };
  for (let i = 0; i < gray.length; i++) tones.data[i] = TONES[gray[i]];
  const gradients = sobel(tones);
  for (const { data } of gradients) {
    for (let i = 0; i < data.length; i++) data[i] = 2 * Math.abs(data[i]);
  }
  return [...gradients, tones];
}

/** The maps of level `first` of an image's pyramid and of coarser ones, finest first. */
export function edgeMaps(gray: Image, first: number): EdgeMap[] {
  const stacks = channelsOf(gray).map((finest) => {
    const stack = [finest];
    while (stack.length < LEVELS + 2) stack.push(halve(stack.at(-1)!));
    return stack;
  });
  return Array.from({ length: LEVELS }, (_, level) => ({
    width: stacks[0][level].width,
    height: stacks[0][level].height,
    shrink: 2 ** -(first + level),
    channels: stacks.map((stack) =>
      standardise(stack[level], stack[level + 2], 0.1 / 1.4 ** level)
    ),
  }));
}
