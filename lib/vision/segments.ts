/**
 * Line segments after LSD (Grompone von Gioi, Jakubowicz, Morel and Randall, 2010): pixels with a
 * common gradient direction grow into regions, and a region is kept if noise would not produce it.
 */
import type { Vec2 } from "../geometry/vector.ts";
import { blurInto, type Image, type Region, toGray } from "./image.ts";
import { Scratch, withScratch } from "./simd/kernels.ts";

/** An image of N pixels holds about N to this power rectangles: LSD's number of tests. */
const TESTS_EXPONENT = 2.5;
/** The share of its rectangle that a straight region fills, at the least. */
const MIN_DENSITY = 0.55;

/** Going from `from` to `to` in the image, the brighter side is on the left. */
export interface Segment {
  readonly from: Vec2;
  readonly to: Vec2;
}

export interface SegmentOptions {
  /** Search only here. Default: the whole image. */
  readonly region?: Region;
  /** The weakest gradient that counts, in gray levels per pixel. Default 3. */
  readonly minGradient?: number;
  /** In pixels. Default 6. */
  readonly minLength?: number;
}

/** How far a gradient may turn from its region's direction: LSD's 22.5°. */
const ANGLE_TOLERANCE = Math.PI / 8;
/** The cosines of that tolerance, and of a half and a quarter of it, for regrowing a region. */
const COSINES = [1, 2, 4].map((part) => Math.cos(ANGLE_TOLERANCE / part));

/** Unit gradients between pixels. A pixel is `free` until a region claims it. */
interface Gradients {
  readonly width: number;
  readonly x: Float32Array;
  readonly y: Float32Array;
  readonly strength: Float32Array;
  readonly free: Uint8Array;
  /** The usable pixels, strongest first. */
  readonly order: Int32Array;
}

/** The arrays are views of the scratch memory. */
function gradients(
  scratch: Scratch,
  gray: Image,
  { region, minGradient }: { region: Region; minGradient: number },
): Gradients {
  const { width, height } = region;
  const count = width * height;
  const smooth = blurInto(scratch, gray, { region, taps: 3 });
  const places = [0, 1, 2].map(() => scratch.reserve(4 * count));
  scratch.kernels.unitGradients(smooth, ...places, width, height, minGradient);
  const [x, y, strength] = places.map((address) => scratch.floats(address, count));
  const free = new Uint8Array(count);
  const starts = new Int32Array(257);
  const usable = new Int32Array(x.buffer, smooth, count);
  let used = 0;
  // Written without a branch, which the processor could not predict on a noisy image.
  for (let i = 0; i < count; i++) {
    usable[used] = i;
    used += free[i] = +(strength[i] > 0);
  }
  // Counting sort by strength, in 256 bins.
  for (let k = 0; k < used; k++) starts[256 - (strength[usable[k]] | 0)]++;
  for (let bin = 1; bin <= 256; bin++) starts[bin] += starts[bin - 1];
  const order = new Int32Array(used);
  for (let k = 0; k < used; k++) order[starts[255 - (strength[usable[k]] | 0)]++] = usable[k];
  return { width, x, y, strength, free, order };
}

/** Claims the connected pixels whose gradient agrees with the region's mean. Returns how many. */
function grow(field: Gradients, members: Int32Array, seed: number, cosine: number): number {
  const { width, x, y, free } = field;
  let sumX = x[seed];
  let sumY = y[seed];
  let minDot = cosine;
  let count = 1;
  members[0] = seed;
  free[seed] = 0;
  for (let next = 0; next < count; next++) {
    const at = members[next];
    const up = at - width;
    const down = at + width;
    // A bit mask of the free neighbours, so that the loop visits only those.
    let open = free[up - 1] | free[up] << 1 | free[up + 1] << 2 | free[at - 1] << 4 |
      free[at + 1] << 6 |
      free[down - 1] << 8 | free[down] << 9 | free[down + 1] << 10;
    for (; open !== 0; open &= open - 1) {
      const bit = 31 - Math.clz32(open & -open);
      const i = up + (bit >> 2) * width + (bit & 3) - 1;
      if (x[i] * sumX + y[i] * sumY < minDot) continue;
      free[i] = 0;
      members[count++] = i;
      sumX += x[i];
      sumY += y[i];
      minDot = cosine * Math.sqrt(sumX * sumX + sumY * sumY);
    }
  }
  return count;
}

interface Rectangle extends Segment {
  readonly length: number;
  /** In pixels, of the box around the region. */
  readonly area: number;
}

/** The region's axis, from its moments weighted by gradient strength. */
function fitRectangle(field: Gradients, members: Int32Array, count: number): Rectangle {
  const { width, strength } = field;
  let total = 0;
  let cx = 0;
  let cy = 0;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let k = 0; k < count; k++) {
    const i = members[k];
    const w = strength[i];
    const v = (i / width) | 0;
    const u = i - v * width;
    total += w;
    cx += w * u;
    cy += w * v;
    xx += w * u * u;
    xy += w * u * v;
    yy += w * v * v;
  }
  cx /= total;
  cy /= total;
  const angle = Math.atan2(2 * (xy / total - cx * cy), (xx - yy) / total - cx * cx + cy * cy) / 2;
  let dx = Math.cos(angle);
  let dy = Math.sin(angle);
  if (field.x[members[0]] * dy - field.y[members[0]] * dx < 0) [dx, dy] = [-dx, -dy];
  let first = 0;
  let last = 0;
  let left = 0;
  let right = 0;
  for (let k = 0; k < count; k++) {
    const row = (members[k] / width) | 0;
    const u = members[k] - row * width - cx;
    const v = row - cy;
    const along = u * dx + v * dy;
    const across = v * dx - u * dy;
    first = Math.min(first, along);
    last = Math.max(last, along);
    left = Math.min(left, across);
    right = Math.max(right, across);
  }
  return {
    from: [cx + first * dx, cy + first * dy],
    to: [cx + last * dx, cy + last * dy],
    length: last - first,
    area: Math.max(count, (last - first) * (right - left)),
  };
}

/** Chernoff's bound on -log of the chance that `aligned` of `area` random gradients agree. */
function significance(aligned: number, area: number): number {
  const chance = ANGLE_TOLERANCE / Math.PI;
  const share = aligned / area;
  if (share <= chance) return 0;
  const rest = share < 1 ? (1 - share) * Math.log((1 - share) / (1 - chance)) : 0;
  return area * (share * Math.log(share / chance) + rest);
}

/** The straight edges of an image, to a fraction of a pixel. */
export function findSegments(image: Image, options: SegmentOptions = {}): Segment[] {
  const {
    minGradient = 3,
    minLength = 6,
    region = { left: 0, top: 0, width: image.width, height: image.height },
  } = options;
  if (!(region.width >= 3 && region.height >= 3)) return [];
  const gray = toGray(image);
  return withScratch((scratch) =>
    segmentsOf(gradients(scratch, gray, { region, minGradient }), { region, minLength })
  );
}

function segmentsOf(
  field: Gradients,
  { region, minLength }: { region: Region; minLength: number },
): Segment[] {
  const { order, free } = field;
  const members = new Int32Array(order.length);
  const segments: Segment[] = [];
  const logTests = TESTS_EXPONENT * Math.log(region.width * region.height);
  const minPixels = logTests / significance(1, 1);
  const toImage = ([u, v]: Vec2): Vec2 => [u + region.left + 0.5, v + region.top + 0.5];
  for (let next = 0; next < order.length; next++) {
    const seed = order[next];
    if (!free[seed]) continue;
    // A region that fills little of its box is a curve or a corner: regrow it more strictly.
    for (let attempt = 0;; attempt++) {
      const count = grow(field, members, seed, COSINES[attempt]);
      if (count < minPixels) break;
      const { from, to, length, area } = fitRectangle(field, members, count);
      if (count < MIN_DENSITY * area && attempt + 1 < COSINES.length) {
        for (let k = 1; k < count; k++) free[members[k]] = 1;
        continue;
      }
      if (length >= minLength && significance(count, area) > logTests) {
        segments.push({ from: toImage(from), to: toImage(to) });
      }
      break;
    }
  }
  return segments;
}
