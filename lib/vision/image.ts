/** Images as typed arrays, and the few operations that every detector needs. */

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

export function toGray(image: Image): Image {
  if (image.channels === 1) return image;
  const { width, height, data: rgb } = image, data = new Uint8Array(width * height);
  for (let i = 0, k = 0; i < data.length; i++, k += 3) {
    data[i] = (77 * rgb[k] + 150 * rgb[k + 1] + 29 * rgb[k + 2] + 128) >> 8;
  }
  return { width, height, channels: 1, data };
}

/** A gray image at half the size, each pixel the mean of four. */
function halve(gray: Image): Image {
  const width = gray.width >> 1, height = gray.height >> 1, stride = gray.width;
  const source = gray.data, data = new Uint8Array(width * height);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0, k = 2 * y * stride; x < width; x++, k += 2) {
      data[i++] = (source[k] + source[k + 1] + source[k + stride] + source[k + stride + 1] + 2) >>
        2;
    }
  }
  return { width, height, channels: 1, data };
}

/** The image in gray, then at each half of its size down to about a hundred pixels. */
export function pyramid(image: Image): Image[] {
  const levels = [toGray(image)];
  for (let top = levels[0]; Math.min(top.width, top.height) >= 160;) levels.push(top = halve(top));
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
  const { left, top, width, height } = region, source = gray.data;
  const [w0, w1, w2] = taps === 5 ? [6, 4, 1] : [8, 4, 0];
  const data = new Float32Array(width * height), line = new Int32Array(width + 4);
  const lastX = gray.width - 1;
  const rowAt = (y: number): number => Math.max(0, Math.min(gray.height - 1, y)) * gray.width;
  for (let y = 0, i = 0; y < height; y++) {
    const a = rowAt(top + y - 2), b = rowAt(top + y - 1), c = rowAt(top + y);
    const d = rowAt(top + y + 1), e = rowAt(top + y + 2);
    for (let k = 0; k < width + 4; k++) {
      const x = Math.max(0, Math.min(lastX, left + k - 2));
      line[k] = w0 * source[c + x] + w1 * (source[b + x] + source[d + x]) +
        w2 * (source[a + x] + source[e + x]);
    }
    for (let x = 0; x < width; x++) {
      data[i++] = (w0 * line[x + 2] + w1 * (line[x + 1] + line[x + 3]) +
        w2 * (line[x] + line[x + 4])) * (1 / 256);
    }
  }
  return { width, height, data };
}

/** The bilinear value of a one-channel image; outside it, the value at the nearest border. */
export function sample(image: Image | FloatImage, u: number, v: number): number {
  const { width, height, data } = image;
  const x = Math.max(0, Math.min(width - 1.001, u)), y = Math.max(0, Math.min(height - 1.001, v));
  const column = x | 0, row = y | 0, a = x - column, b = y - row, i = row * width + column;
  return (1 - b) * ((1 - a) * data[i] + a * data[i + 1]) +
    b * ((1 - a) * data[i + width] + a * data[i + width + 1]);
}
