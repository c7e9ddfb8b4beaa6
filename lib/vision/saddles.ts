/** Points that look like the meeting of four squares: the seeds from which chessboards grow. */
import type { Vec2 } from "../geometry/vector.ts";
import { withScratch } from "../simd/kernels.ts";
import { blurInto, type FloatImage, type Image, sample } from "./image.ts";

export interface Saddle {
  readonly pixel: Vec2;
  /** Unit directions of the two edges. Turning from the first to the second crosses a dark square. */
  readonly edges: readonly [Vec2, Vec2];
  /** Gray levels between the dark and the bright squares. */
  readonly contrast: number;
}

/** In gray levels. Less is within the noise of a dark image. */
export const MIN_CONTRAST = 4;
/** How much a ring may differ from its half turn, as a share of its contrast. An outer corner gives 0.5. */
const MAX_ASYMMETRY = 0.25;
/** The response of a blurred corner of that least contrast, in squared gray levels per pixel⁴. */
const MIN_RESPONSE = 0.3;
/** In pixels: a true saddle lies within the response's peak and its neighbours. */
const MAX_NEWTON_STEP = 1.5;
/** The samples on half a ring, and its radius in pixels, which fits into the smallest squares. */
const HALF_RING = 8;
const RING_RADIUS = 3;
const BORDER = RING_RADIUS + 1;
const RING_X = Float64Array.from(
  { length: HALF_RING },
  (_, k) => Math.cos(k * Math.PI / HALF_RING),
);
const RING_Y = Float64Array.from(
  { length: HALF_RING },
  (_, k) => Math.sin(k * Math.PI / HALF_RING),
);
const ring = new Float64Array(HALF_RING);

/** A ring around a chessboard corner is the same after a half turn, and changes shade twice in it. */
function testRing(smooth: FloatImage, x: number, y: number): Saddle | undefined {
  let asymmetry = 0;
  let low = Infinity;
  let high = -Infinity;
  for (let k = 0; k < HALF_RING; k++) {
    const dx = RING_RADIUS * RING_X[k];
    const dy = RING_RADIUS * RING_Y[k];
    const a = sample(smooth, x + dx, y + dy);
    const b = sample(smooth, x - dx, y - dy);
    ring[k] = (a + b) / 2;
    asymmetry += Math.abs(a - b) / HALF_RING;
    low = Math.min(low, ring[k]);
    high = Math.max(high, ring[k]);
  }
  const contrast = high - low;
  const middle = (low + high) / 2;
  if (contrast < MIN_CONTRAST || asymmetry > MAX_ASYMMETRY * contrast) return undefined;
  const edges: Vec2[] = [];
  let changes = 0;
  for (let k = 0; k < HALF_RING; k++) {
    const a = ring[k] - middle;
    const b = ring[(k + 1) % HALF_RING] - middle;
    if (a < 0 === b < 0) continue;
    const angle = (k + a / (a - b)) * Math.PI / HALF_RING;
    edges[b < 0 ? 0 : 1] = [Math.cos(angle), Math.sin(angle)];
    changes++;
  }
  return changes === 2 ? { pixel: [x, y], edges: [edges[0], edges[1]], contrast } : undefined;
}

/** One Newton step from a pixel to where the gradient vanishes. At an outer corner it lands far away. */
function saddleNear(smooth: FloatImage, i: number): Saddle | undefined {
  const { width, data: s } = smooth;
  const up = i - width;
  const down = i + width;
  const gx = (s[i + 1] - s[i - 1]) / 2;
  const gy = (s[down] - s[up]) / 2;
  const xx = s[i - 1] + s[i + 1] - 2 * s[i];
  const yy = s[up] + s[down] - 2 * s[i];
  const xy = (s[down + 1] - s[down - 1] - s[up + 1] + s[up - 1]) / 4;
  const response = xy * xy - xx * yy;
  const dx = (yy * gx - xy * gy) / response;
  const dy = (xx * gy - xy * gx) / response;
  if (!(dx * dx + dy * dy < MAX_NEWTON_STEP ** 2)) return undefined;
  return testRing(smooth, i % width + dx, Math.floor(i / width) + dy);
}

/** The saddles of a gray image, strongest first. */
export function findSaddles(gray: Image): Saddle[] {
  const { width, height } = gray;
  const count = width * height;
  return withScratch((scratch) => {
    const blurred = blurInto(scratch, gray, {
      region: { left: 0, top: 0, width, height },
      taps: 5,
    });
    const response = scratch.reserve(4 * count);
    const peaks = scratch.reserve(4 * count);
    scratch.kernels.saddleResponse(blurred, response, width, height);
    const found = scratch.kernels.localPeaks(response, width, height, BORDER, MIN_RESPONSE, peaks);
    const smooth = { width, height, data: scratch.floats(blurred, count) };
    const saddles: Saddle[] = [];
    for (const peak of scratch.integers(peaks, found)) {
      const saddle = saddleNear(smooth, peak);
      if (saddle) saddles.push(saddle);
    }
    return saddles.sort((a, b) => b.contrast - a.contrast);
  });
}
