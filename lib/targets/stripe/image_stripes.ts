/** The camera's side of the stripe method: the stripe's two edges, as planes through the camera. */
import { StageError } from "../../errors.ts";
import { radians } from "../../geometry/angle.ts";
import { type Camera, unproject } from "../../geometry/camera.ts";
import {
  addScaled2,
  cross,
  distance2,
  length2,
  normalize,
  subtract2,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { canny, type Edgel } from "../../vision/edges.ts";
import { type HoughSegment, houghSegments } from "../../vision/hough.ts";
import { type Image, toGray } from "../../vision/image.ts";

/** The cosine of the widest angle off the optical axis (73°). A pinhole image diverges beyond. */
const MIN_RAY_COSINE = 0.3;
/** How far from parallel perspective may make the stripe's two edges. */
const MAX_EDGE_ANGLE = radians(12);
/** Nearer edges blur into one. */
const MIN_WIDTH_PIXELS = 1.5;
/** The widest stripe, in focal lengths (about radians). Wider dark areas are background. */
const MAX_WIDTH_ANGLE = 0.3;
/** The factor by which the aspect ratio in the image may differ from the real one, either way. */
const MAX_FORESHORTENING = 4;
/** The least length over width when the size is unknown. It rules out squarish patches. */
const MIN_ASPECT = 2.5;
/** The share of the longer edge that the other must run beside, for both to bound one stripe. */
const MIN_OVERLAP = 0.6;
/** Only the strongest segments are paired, since the time is quadratic in their number. */
const MAX_SEGMENTS = 300;
/** A floor on an edge's standard deviation, in pixels, so that no edge gets unbounded weight. */
const MIN_EDGE_SIGMA = 0.01;
/** Blur correlates the noise of neighbouring edge points, so this many count as one. */
const CORRELATED_POINTS = 3;
/** Candidates kept per image. Each false one makes a clean RANSAC sample rarer. */
const MAX_CANDIDATES = 5;

/** A line in the image, which stands for the plane through it and the camera. */
export interface ImageEdge {
  /** Unit rays to its ends. */
  readonly ends: readonly [Vec3, Vec3];
  readonly normal: Vec3;
  /** The standard deviation of its middle, as an angle. At its ends it is twice that. */
  readonly sigma: number;
}

export interface ImageStripe {
  /** They run the same way, and the upper one in the image is first. */
  readonly edges: readonly [ImageEdge, ImageEdge];
  /** The mean gradient across its edges. */
  readonly score: number;
}

export function edgeThrough(a: Vec3, b: Vec3, sigma: number): ImageEdge {
  return { ends: [a, b], normal: normalize(cross(a, b)), sigma };
}

/** Edge points as a camera without distortion would see them, about its principal point. */
function undistort(edgels: readonly Edgel[], camera: Camera): Edgel[] {
  const toPinhole = (pixel: Vec2): Vec2 | undefined => {
    const ray = unproject(camera, pixel);
    return ray && ray[2] > MIN_RAY_COSINE
      ? [camera.fx * ray[0] / ray[2], camera.fx * ray[1] / ray[2]]
      : undefined;
  };
  return edgels.flatMap(({ pixel, gradient }): Edgel[] => {
    const size = length2(gradient);
    const here = toPinhole(pixel);
    const next = toPinhole(addScaled2(pixel, [-gradient[1], gradient[0]], 1 / size));
    if (!here || !next) return [];
    const [x, y] = subtract2(next, here);
    const gain = size / length2([x, y]);
    return [{ pixel: here, gradient: [gain * y, -gain * x] }];
  });
}

/** The paper's four tests on two segments. `aspect` is the stripe's length over its width, if known. */
function isStripe(
  a: HoughSegment,
  b: HoughSegment,
  { aspect, fx }: { aspect?: number; fx: number },
): boolean {
  const [nx, ny] = a.normal;
  const inA = (pixel: Vec2): Vec2 => {
    const [x, y] = subtract2(pixel, a.from);
    return [nx * y - ny * x, -nx * x - ny * y];
  };
  if (nx * b.normal[0] + ny * b.normal[1] > -Math.cos(MAX_EDGE_ANGLE)) return false;
  const [start, end] = [inA(b.to), inA(b.from)];
  const length = distance2(a.from, a.to);
  const width = (start[1] + end[1]) / 2;
  const isClose = Math.min(start[1], end[1]) > MIN_WIDTH_PIXELS && width < MAX_WIDTH_ANGLE * fx;
  // A stripe may be foreshortened either way, or run out of the image.
  const isSlender = aspect
    ? length / width > aspect / MAX_FORESHORTENING && length / width < MAX_FORESHORTENING * aspect
    : length > MIN_ASPECT * width;
  const overlap = Math.min(length, end[0]) - Math.max(0, start[0]);
  return isClose && isSlender && overlap > MIN_OVERLAP * Math.max(length, end[0] - start[0]);
}

/** What in an image could be the stripe, the likeliest first; and all the segments that were tried. */
export function findImageStripes(
  image: Image,
  { camera, stripeSize }: { camera: Camera; stripeSize?: Vec2 },
): { stripes: ImageStripe[]; segments: ImageEdge[] } {
  const { fx } = camera;
  const aspect = stripeSize && Math.max(...stripeSize) / Math.min(...stripeSize);
  const found = houghSegments(undistort(canny(toGray(image)), camera)).sort((a, b) =>
    b.linescore - a.linescore
  ).slice(0, MAX_SEGMENTS);
  const edgeOf = ({ from, to, scatter, count }: HoughSegment, isReversed = false): ImageEdge => {
    const [a, b] = (isReversed ? [to, from] : [from, to]).map((pixel) => normalize([...pixel, fx]));
    return edgeThrough(
      a,
      b,
      Math.hypot(MIN_EDGE_SIGMA, scatter * Math.sqrt(CORRELATED_POINTS / count)) / fx,
    );
  };
  const stripes = found.flatMap((a, i) =>
    found.slice(i + 1).filter((b) => isStripe(a, b, { aspect, fx })).map((b): ImageStripe => {
      const [upper, lower] = a.normal[1] < 0 ? [a, b] : [b, a];
      return {
        edges: [edgeOf(upper), edgeOf(lower, true)],
        score: Math.min(a.linescore / a.count, b.linescore / b.count),
      };
    })
  ).sort((a, b) => b.score - a.score).slice(0, MAX_CANDIDATES);
  if (stripes.length > 0) return { stripes, segments: found.map((segment) => edgeOf(segment)) };
  throw new StageError(
    "stripe in image",
    `no two of the ${found.length} straight edges bound a dark stripe`,
  );
}
