/**
 * Line segments after LSD (Grompone von Gioi, Jakubowicz, Morel and Randall, 2010): pixels with a
 * common gradient direction grow into regions, and a region is kept if noise would not produce it.
 */
import type { Vec2 } from "../geometry/vector.ts";
import { type Scratch, withScratch } from "../simd/kernels.ts";
import { blurInto, type Image, type Region, toGray } from "./image.ts";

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

/** Unit gradients between pixels, in scratch memory. A pixel is `free` until a region claims it. */
interface Gradients {
  readonly width: number;
  readonly x: Float32Array;
  readonly y: Float32Array;
  readonly strength: Float32Array;
  readonly free: Uint8Array;
  /** The usable pixels, strongest first. */
  readonly order: Int32Array;
  /** The pixels of the latest region, its seed first. */
  readonly members: Int32Array;
}

/** The counting sort's bins of strength, and one more. */
const BIN_BYTES = 4 * 257;

function gradients(
  scratch: Scratch,
  gray: Image,
  { region, minGradient, mask }: { region: Region; minGradient: number; mask?: Uint8Array },
): Gradients {
  const { width, height } = region;
  const count = width * height;
  const smooth = blurInto(scratch, gray, { region, taps: 3 });
  const [x, y, strength, order] = [0, 1, 2, 3].map(() => scratch.reserve(4 * count));
  const [free, bins] = [count, BIN_BYTES].map((bytes) => scratch.reserve(bytes));
  scratch.kernels.unitGradients(smooth, x, y, strength, width, height, minGradient);
  if (mask) scratch.bytes(free, count).set(mask);
  else scratch.bytes(free, count).fill(1);
  // The blurred image is done with, so its room serves for lists of pixels.
  const used = scratch.kernels.orderPixels(strength, free, count, smooth, bins, order);
  return {
    width,
    x: scratch.floats(x, count),
    y: scratch.floats(y, count),
    strength: scratch.floats(strength, count),
    free: scratch.bytes(free, count),
    order: scratch.integers(order, used),
    members: scratch.integers(smooth, used),
  };
}

interface Rectangle extends Segment {
  readonly length: number;
  /** In pixels, of the box around the region. */
  readonly area: number;
}

/** The region's axis, from its moments weighted by gradient strength. */
function fitRectangle(field: Gradients, count: number): Rectangle {
  const { width, strength, members } = field;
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
  return segmentsWithin(image, options);
}

/** {@link findSegments} among the region's pixels whose `mask` is 1, and not 0. */
export function segmentsWithin(
  image: Image,
  options: SegmentOptions & { readonly mask?: Uint8Array },
): Segment[] {
  const {
    minGradient = 3,
    minLength = 6,
    region = { left: 0, top: 0, width: image.width, height: image.height },
    mask,
  } = options;
  if (!(region.width >= 3 && region.height >= 3)) return [];
  const gray = toGray(image);
  return withScratch((scratch) => {
    const cursor = scratch.reserve(4);
    const field = gradients(scratch, gray, { region, minGradient, mask });
    scratch.integers(cursor, 1)[0] = 0;
    return segmentsOf(scratch, field, { region, minLength, cursor });
  });
}

function segmentsOf(
  { kernels: { growRegion, nextRegion } }: Scratch,
  field: Gradients,
  { region, minLength, cursor }: { region: Region; minLength: number; cursor: number },
): Segment[] {
  const { width, order, free, members } = field;
  const [x, y, freeAt, membersAt, orderAt] = [field.x, field.y, free, members, order].map((
    { byteOffset },
  ) => byteOffset);
  const segments: Segment[] = [];
  const logTests = TESTS_EXPONENT * Math.log(region.width * region.height);
  const minPixels = Math.ceil(logTests / significance(1, 1));
  const toImage = ([u, v]: Vec2): Vec2 => [u + region.left + 0.5, v + region.top + 0.5];
  for (;;) {
    let count = nextRegion(
      x,
      y,
      freeAt,
      width,
      membersAt,
      orderAt,
      order.length,
      cursor,
      COSINES[0],
      minPixels,
    );
    if (count === 0) return segments;
    // A region that fills little of its box is a curve or a corner: regrow it more strictly.
    for (let attempt = 1; count >= minPixels; attempt++) {
      const { from, to, length, area } = fitRectangle(field, count);
      if (count < MIN_DENSITY * area && attempt < COSINES.length) {
        for (let k = 1; k < count; k++) free[members[k]] = 1;
        count = growRegion(x, y, freeAt, width, membersAt, members[0], COSINES[attempt]);
        continue;
      }
      if (length >= minLength && significance(count, area) > logTests) {
        segments.push({ from: toImage(from), to: toImage(to) });
      }
      break;
    }
  }
}
