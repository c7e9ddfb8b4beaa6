/** Images as typed arrays, and the few operations that every detector needs. */
import { clamp } from "../estimation/statistics.ts";
import { type Scratch, withScratch } from "../simd/kernels.ts";

/**
 * A pyramid level whose shorter side has fewer pixels is the last: half of it would show too
 * little.
 */
const MIN_SIZE_TO_HALVE = 160;
/**
 * Keeps a sample just short of the last row and column, in pixels, so that it has four neighbours.
 */
const LAST_PIXEL_MARGIN = 1.001;

/** 8-bit pixels, row by row. Three channels are interleaved red, green, blue. */
export interface Image {
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3;
  readonly data: Uint8Array;
}

/** One channel of real values, row by row. */
export interface FloatImage {
  readonly width: number;
  readonly height: number;
  readonly data: Float32Array;
}

/** A rectangle of whole pixels. */
export interface Region {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** Pixels per call of a kernel: few enough to stay in the processor's cache. */
const BAND = 16384;

/** Up to so many pixels, a loop copies a row sooner than a view of it is made. */
const SHORT_ROW = 48;

/** An image's luminance. A gray image is given back as it is. */
export function toGray(image: Image): Image {
  if (image.channels === 1) return image;
  const { width, height } = image;
  const data = new Uint8Array(width * height);
  withScratch((scratch) => {
    const rgb = scratch.reserve(3 * BAND);
    const out = scratch.reserve(BAND);
    for (let at = 0; at < data.length; at += BAND) {
      const count = Math.min(BAND, data.length - at);
      scratch.bytes(rgb, 3 * count).set(image.data.subarray(3 * at, 3 * (at + count)));
      scratch.kernels.gray(rgb, out, count);
      data.set(scratch.bytes(out, count), at);
    }
  });
  return { width, height, channels: 1, data };
}

/** Turns an image of indices gray, in place. `palette` holds the red, green and blue of each index. */
export function shadeIndices(image: Image, palette: Uint8Array): Image {
  const colours = new Uint8Array(3 * 256);
  colours.set(palette.subarray(0, colours.length));
  const shades = toGray({ width: 256, height: 1, channels: 3, data: colours }).data;
  withScratch((scratch) => {
    const table = scratch.put(shades);
    const pixels = scratch.reserve(BAND);
    for (let at = 0; at < image.data.length; at += BAND) {
      const band = image.data.subarray(at, at + BAND);
      scratch.bytes(pixels, band.length).set(band);
      scratch.kernels.lookUp(pixels, band.length, table);
      band.set(scratch.bytes(pixels, band.length));
    }
  });
  return image;
}

/** A gray image at half the size, each pixel the mean of four. */
function halve(gray: Image): Image {
  const width = gray.width >> 1;
  const height = gray.height >> 1;
  const data = new Uint8Array(width * height);
  const band = Math.ceil(BAND / gray.width);
  for (let y = 0; y < height; y += band) {
    withScratch((scratch) => {
      const rows = Math.min(band, height - y);
      const source = scratch.put(
        gray.data.subarray(2 * y * gray.width, 2 * (y + rows) * gray.width),
      );
      const out = scratch.reserve(width * rows);
      scratch.kernels.halveBytes(source, out, gray.width, 2 * rows);
      data.set(scratch.bytes(out, width * rows), y * width);
    });
  }
  return { width, height, channels: 1, data };
}

/** The image in gray, then at each half of its size down to about a hundred pixels. */
export function imagePyramid(image: Image): Image[] {
  const levels = [toGray(image)];
  for (let top = levels[0]; Math.min(top.width, top.height) >= MIN_SIZE_TO_HALVE;) {
    levels.push(top = halve(top));
  }
  return levels;
}

/** A pixel of a pyramid level in the coordinates of the level `steps` finer (coarser if < 0). */
export function changeLevel(pixel: readonly [number, number], steps: number): [number, number] {
  const factor = 2 ** steps;
  return [(pixel[0] + 0.5) * factor - 0.5, (pixel[1] + 0.5) * factor - 0.5];
}

/**
 * A region of a gray image under a binomial blur: 3 taps (σ 0.7 px) or 5 taps (σ 1 px). The region
 * may reach outside the image, whose border pixels are repeated there.
 */
export function blurRegion(gray: Image, region: Region, taps: 3 | 5): FloatImage {
  const { width, height } = region;
  return withScratch((scratch) => ({
    width,
    height,
    data: scratch.floats(blurInto(scratch, gray, { region, taps }), width * height).slice(),
  }));
}

/** {@link blurRegion} into scratch memory. Gives the address. */
export function blurInto(
  scratch: Scratch,
  gray: Image,
  { region, taps }: { region: Region; taps: 3 | 5 },
): number {
  const { left, top, width, height } = region;
  const stride = width + 4;
  const count = stride * (height + 4);
  const out = scratch.reserve(4 * width * height);
  const line = scratch.reserve(2 * stride);
  const padded = scratch.reserve(count);
  const bytes = scratch.bytes(padded, count);
  const first = clamp(2 - left, 0, stride);
  const end = clamp(gray.width + 2 - left, first, stride);
  const { data } = gray;
  for (let y = 0, at = 0; at < count; y++, at += stride) {
    const row = clamp(top + y - 2, 0, gray.height - 1) * gray.width;
    const from = row + left - 2;
    for (let x = 0; x < first; x++) bytes[at + x] = data[row];
    for (let x = end; x < stride; x++) bytes[at + x] = data[row + gray.width - 1];
    if (stride > SHORT_ROW) bytes.set(data.subarray(from + first, from + end), at + first);
    else for (let x = first; x < end; x++) bytes[at + x] = data[from + x];
  }
  scratch.kernels.blur(padded, line, out, width, height, taps);
  return out;
}

/** The bilinear value of a one-channel image; outside it, the value at the nearest border. */
export function sample(image: Image | FloatImage, u: number, v: number): number {
  const { width, height, data } = image;
  const x = Math.max(0, Math.min(width - LAST_PIXEL_MARGIN, u));
  const y = Math.max(0, Math.min(height - LAST_PIXEL_MARGIN, v));
  const column = x | 0;
  const row = y | 0;
  const a = x - column;
  const b = y - row;
  const i = row * width + column;
  return (1 - b) * ((1 - a) * data[i] + a * data[i + 1]) +
    b * ((1 - a) * data[i + width] + a * data[i + width + 1]);
}
