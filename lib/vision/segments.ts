/**
 * Line segments after LSD (Grompone von Gioi, Jakubowicz, Morel and Randall, 2010): pixels with a
 * common gradient direction grow into regions, and a region is kept if noise would not produce it.
 */
import type { Vec2 } from "../geometry/vector.ts";
import { blurRegion, type Image, type Region, toGray } from "./image.ts";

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

const TOLERANCE = Math.PI / 8;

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

function gradients(gray: Image, region: Region, minGradient: number): Gradients {
  const { width, height, data } = blurRegion(gray, region, 3);
  const [x, y, strength] = [0, 1, 2].map(() => new Float32Array(data.length));
  const free = new Uint8Array(data.length), starts = new Int32Array(257);
  for (let row = 1; row < height - 1; row++) {
    for (let i = row * width + 1, end = i + width - 2; i < end; i++) {
      const falling = data[i + width + 1] - data[i], rising = data[i + 1] - data[i + width];
      const gx = (falling + rising) / 2, gy = (falling - rising) / 2, squared = gx * gx + gy * gy;
      if (squared < minGradient * minGradient) continue;
      const length = strength[i] = Math.sqrt(squared);
      x[i] = gx / length;
      y[i] = gy / length;
      free[i] = 1;
      starts[256 - (length | 0)]++;
    }
  }
  for (let bin = 1; bin <= 256; bin++) starts[bin] += starts[bin - 1];
  const order = new Int32Array(starts[256]);
  for (let i = 0; i < free.length; i++) if (free[i]) order[starts[255 - (strength[i] | 0)]++] = i;
  return { width, x, y, strength, free, order };
}

/** Claims the connected pixels whose gradient agrees with the region's mean. Returns how many. */
function grow(field: Gradients, members: Int32Array, seed: number, tolerance: number): number {
  const { width, x, y, free } = field, cosine = Math.cos(tolerance);
  let sumX = x[seed], sumY = y[seed], needed = cosine, count = 1;
  members[0] = seed;
  free[seed] = 0;
  for (let next = 0; next < count; next++) {
    for (let row = members[next] - width, end = row + 2 * width; row <= end; row += width) {
      for (let i = row - 1; i <= row + 1; i++) {
        if (!free[i] || x[i] * sumX + y[i] * sumY < needed) continue;
        free[i] = 0;
        members[count++] = i;
        sumX += x[i];
        sumY += y[i];
        needed = cosine * Math.sqrt(sumX * sumX + sumY * sumY);
      }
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
  let total = 0, cx = 0, cy = 0, xx = 0, xy = 0, yy = 0;
  for (let k = 0; k < count; k++) {
    const i = members[k], w = strength[i], v = (i / width) | 0, u = i - v * width;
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
  let dx = Math.cos(angle), dy = Math.sin(angle);
  if (field.x[members[0]] * dy - field.y[members[0]] * dx < 0) [dx, dy] = [-dx, -dy];
  let first = 0, last = 0, left = 0, right = 0;
  for (let k = 0; k < count; k++) {
    const row = (members[k] / width) | 0, u = members[k] - row * width - cx, v = row - cy;
    const along = u * dx + v * dy, aside = v * dx - u * dy;
    first = Math.min(first, along);
    last = Math.max(last, along);
    left = Math.min(left, aside);
    right = Math.max(right, aside);
  }
  return {
    from: [cx + first * dx, cy + first * dy],
    to: [cx + last * dx, cy + last * dy],
    length: last - first,
    area: Math.max(count, (last - first) * (right - left)),
  };
}

/** Chernoff's bound on -log of the chance that `aligned` of `area` random gradients agree. */
function surprise(aligned: number, area: number): number {
  const chance = TOLERANCE / Math.PI, share = aligned / area;
  if (share <= chance) return 0;
  const rest = share < 1 ? (1 - share) * Math.log((1 - share) / (1 - chance)) : 0;
  return area * (share * Math.log(share / chance) + rest);
}

/** The straight edges of an image, to a fraction of a pixel. */
export function findSegments(image: Image, options: SegmentOptions = {}): Segment[] {
  const { minGradient = 3, minLength = 6 } = options;
  const region = options.region ?? { left: 0, top: 0, width: image.width, height: image.height };
  const field = gradients(toGray(image), region, minGradient);
  const members = new Int32Array(field.order.length), segments: Segment[] = [];
  const logTests = 2.5 * Math.log(region.width * region.height);
  const place = ([u, v]: Vec2): Vec2 => [u + region.left + 0.5, v + region.top + 0.5];
  for (const seed of field.order) {
    if (!field.free[seed]) continue;
    // A region that fills little of its box is a curve or a corner: regrow it more strictly.
    for (let tolerance = TOLERANCE;; tolerance /= 2) {
      const count = grow(field, members, seed, tolerance);
      if (surprise(count, count) < logTests) break;
      const { from, to, length, area } = fitRectangle(field, members, count);
      if (count < 0.55 * area && tolerance > TOLERANCE / 3) {
        for (let k = 1; k < count; k++) field.free[members[k]] = 1;
        continue;
      }
      if (length >= minLength && surprise(count, area) > logTests) {
        segments.push({ from: place(from), to: place(to) });
      }
      break;
    }
  }
  return segments;
}
