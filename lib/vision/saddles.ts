/** Points that look like the meeting of four squares: the seeds from which chessboards grow. */
import type { Vec2 } from "../geometry/vector.ts";
import { blurRegion, type FloatImage, type Image, sample } from "./image.ts";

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

/** The negated determinant of the Hessian, which peaks where the brightness has a saddle. */
function saddleResponse({ width, height, data }: FloatImage): Float32Array {
  const response = new Float32Array(data.length);
  for (let y = 1; y < height - 1; y++) {
    for (let i = y * width + 1, end = i + width - 2; i < end; i++) {
      const twice = 2 * data[i];
      const up = i - width;
      const down = i + width;
      const xy = (data[down + 1] - data[down - 1] - data[up + 1] + data[up - 1]) / 4;
      response[i] = xy * xy - (data[i - 1] + data[i + 1] - twice) * (data[up] + data[down] - twice);
    }
  }
  return response;
}

/** The saddles of a gray image, strongest first. */
export function findSaddles(gray: Image): Saddle[] {
  const { width, height } = gray;
  const smooth = blurRegion(gray, { left: 0, top: 0, width, height }, 5);
  const s = smooth.data;
  const r = saddleResponse(smooth);
  const saddles: Saddle[] = [];
  for (let y = BORDER; y < height - BORDER; y++) {
    for (let x = BORDER, i = y * width + BORDER; x < width - BORDER; x++, i++) {
      const peak = r[i];
      const up = i - width;
      const down = i + width;
      if (
        peak < MIN_RESPONSE || peak <= r[i - 1] || peak < r[i + 1] || peak <= r[up] ||
        peak < r[down] ||
        peak <= r[up - 1] || peak <= r[up + 1] || peak < r[down - 1] || peak < r[down + 1]
      ) continue;
      // One Newton step to where the gradient vanishes. At an outer corner it lands far away.
      const gx = (s[i + 1] - s[i - 1]) / 2;
      const gy = (s[down] - s[up]) / 2;
      const xx = s[i - 1] + s[i + 1] - 2 * s[i];
      const yy = s[up] + s[down] - 2 * s[i];
      const xy = (s[down + 1] - s[down - 1] - s[up + 1] + s[up - 1]) / 4;
      const dx = (yy * gx - xy * gy) / peak;
      const dy = (xx * gy - xy * gx) / peak;
      const saddle = dx * dx + dy * dy < MAX_NEWTON_STEP ** 2 && testRing(smooth, x + dx, y + dy);
      if (saddle) saddles.push(saddle);
    }
  }
  return saddles.sort((a, b) => b.contrast - a.contrast);
}
