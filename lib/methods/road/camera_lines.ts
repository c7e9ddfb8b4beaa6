/** Lane lines in an image, and their vanishing point (section III-B). */
import { minBy, sum } from "../../estimation/statistics.ts";
import { type Camera, unproject } from "../../geometry/camera.ts";
import { scatter, symmetricEigen } from "../../geometry/matrix3.ts";
import {
  add,
  angleBetween,
  cross,
  distance,
  dot,
  normalize,
  scale,
  subtract,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { changeLevel, type Image } from "../../vision/image.ts";
import { findSegments } from "../../vision/segments.ts";

/** The two sides of a stripe run beside each other for this share of the shorter one. */
const STRIPE_OVERLAP = 0.4;
/** In radians: a wide line just ahead of the bonnet. */
const MAX_STRIPE_WIDTH = 0.1;
/** The sides of a stripe are antiparallel within 14°, which allows for perspective. */
const FACING_COSINE = 0.97;
/** A stripe's width over its sides' narrowest. A long side widens along its length. */
const WIDTH_RATIO = { shorter: 1.2, longer: 4 };
/** The widest paint: radians of blur, and a share of the camera's height. */
const PAINT_WIDTH = { blur: 0.004, perHeight: 0.33 };
/** In radians. Nearer to the horizon than this, lines cannot be told apart. */
const BELOW_HORIZON = 0.015;
/** How far a stroke's ends may miss, in radians: a pixel, plus 1° of direction. */
const CONVERGENCE = { least: 0.001, perLength: 0.015 };
/** In radians. A longer stroke is no better, since roads bend. */
const FULL_WEIGHT_LENGTH = 0.15;
/** How far a dash may lie off its line, in radians: a pixel or two, plus 0.7° of bearing. */
const SAME_LINE = { least: 0.002, perAngle: 0.012 };
/** In radians. Shorter lines are mostly cracks and shadows. */
const MIN_LINE_LENGTH = 0.025;
/** This share of the image, from the top, holds no road. */
const SKY_SHARE = 0.3;
/** In gray levels per pixel and in pixels: low enough for worn, distant dashes. */
const SEGMENTS = { minGradient: 2, minLength: 8 };
/** Only the longest are paired, since that takes quadratic time. */
const MAX_SEGMENTS = 400;
/** Stripes within one sector about the vanishing point count as one bundle. */
const SECTORS_PER_RADIAN = 4;
/** A lone edge's weight against a stripe's: it is as often a shadow as a curb. */
const LONE_EDGE_WEIGHT = 0.3;
/** The crossings of so many of the longest are tried as the vanishing point. */
const SEEDS = { stripes: 20, edges: 4 };
/** The road vanishes within 45° of the optical axis. */
const AHEAD_COSINE = 0.7;

/** A straight piece of an image, as the unit rays to its ends. */
export type Stroke = readonly [Vec3, Vec3];

export interface CameraLine {
  /** `paint` is the middle of a bright stripe; `edge` is a lone edge, such as a curb's. */
  readonly kind: "paint" | "edge";
  readonly strokes: readonly Stroke[];
}

export interface CameraRoad {
  /** The unit ray to the vanishing point. */
  readonly direction: Vec3;
  /** From right to left. */
  readonly lines: readonly CameraLine[];
}

/** A line this far round from straight down is six camera heights to the side. */
const MAX_BEARING = 1.41;
/** Enough for four lanes with double lines, and few enough to try every triple. */
const MAX_LINES = { paint: 9, edge: 5 };

export function lengthOf(strokes: readonly Stroke[]): number {
  return strokes.reduce((total, stroke) => total + distance(stroke[0], stroke[1]), 0);
}

function normalOf([a, b]: Stroke): Vec3 {
  return normalize(cross(a, b));
}

/** The middle of the stripe between two edges that face each other, bright side inwards. */
function stripeBetween(edge: Stroke, other: Stroke): { stroke: Stroke; width: number } | undefined {
  const along = normalize(subtract(edge[1], edge[0]));
  const normal = normalOf(edge);
  const [start, end] = edge.map((ray) => dot(ray, along));
  const [to, from] = other.map((ray) => dot(ray, along));
  const low = Math.max(start, from);
  const high = Math.min(end, to);
  if (high - low < STRIPE_OVERLAP * Math.min(end - start, to - from)) return undefined;
  const at = ([a, b]: Stroke, place: number): Vec3 =>
    add(a, scale(subtract(b, a), (place - dot(a, along)) / dot(subtract(b, a), along)));
  const widths = [low, high].map((place) => -dot(at(other, place), normal));
  if (widths.some((width) => width < 0 || width > MAX_STRIPE_WIDTH)) return undefined;
  const [a, b] = [low, high].map((place) => normalize(add(at(edge, place), at(other, place))));
  return { stroke: [a, b], width: (widths[0] + widths[1]) / 2 };
}

interface Stripe {
  readonly stroke: Stroke;
  /** As an angle. */
  readonly width: number;
  readonly sides: readonly Stroke[];
}

/** Pairs each edge with the nearest that faces it, and with those that continue that one. */
function findStripes(edges: readonly Stroke[]): Stripe[] {
  const normals = edges.map(normalOf);
  const narrowest = edges.map(() => Infinity);
  const all = edges.flatMap((edge, i) =>
    edges.slice(0, i).flatMap((longer, j) => {
      const stripe = dot(normals[i], normals[j]) < -FACING_COSINE && stripeBetween(longer, edge);
      if (!stripe) return [];
      for (const k of [i, j]) narrowest[k] = Math.min(narrowest[k], stripe.width);
      return [{ ...stripe, i, j }];
    })
  );
  return all.filter(({ width, i, j }) =>
    width < WIDTH_RATIO.shorter * narrowest[i] && width < WIDTH_RATIO.longer * narrowest[j]
  )
    .map(({ stroke, width, i, j }) => ({ stroke, width, sides: [edges[i], edges[j]] }));
}

/** Paint is narrower than a third of the camera's height, and perspective narrows it further. */
function isPaint({ stroke, width }: Stripe, direction: Vec3): boolean {
  if (!converges(stroke, direction)) return false;
  const middle = add(...stroke);
  const slant = Math.cos(bearing(middle, direction));
  return width <
    PAINT_WIDTH.blur + PAINT_WIDTH.perHeight * angleBetween(middle, direction) * slant * slant;
}

/** By what angle a stroke's ends miss the line from its middle to a vanishing point. */
function miss([a, b]: Stroke, direction: Vec3): number {
  const middle = normalize(add(a, b));
  return middle[1] > direction[1] + BELOW_HORIZON
    ? Math.abs(dot(a, normalize(cross(middle, direction))))
    : Infinity;
}

function converges(stroke: Stroke, direction: Vec3): boolean {
  return miss(stroke, direction) < CONVERGENCE.least + CONVERGENCE.perLength * lengthOf([stroke]) &&
    Math.abs(bearing(stroke[0], direction)) < MAX_BEARING;
}

/** The direction that lies nearest to the planes of some strokes. */
function vanishingPoint(strokes: readonly Stroke[]): Vec3 {
  const weights = strokes.map((stroke) => Math.min(FULL_WEIGHT_LENGTH, lengthOf([stroke])) ** 2);
  const [direction] = symmetricEigen(scatter(strokes.map(normalOf), [0, 0, 0], weights)).vectors;
  return scale(direction, Math.sign(direction[2]));
}

/** The angle of a ray about the vanishing point: 0 straight down, and growing to the left. */
function bearing(ray: Vec3, direction: Vec3): number {
  const right = normalize(cross([0, 1, 0], direction));
  return Math.atan2(-dot(ray, right), dot(ray, cross(direction, right)));
}

/** Gathers the dashes of each line, longest lines first. */
function gather(
  strokes: readonly Stroke[],
  direction: Vec3,
  kind: CameraLine["kind"],
): CameraLine[] {
  const lines: Stroke[][] = [];
  for (
    const stroke of strokes.filter((one) => converges(one, direction)).sort((a, b) =>
      lengthOf([b]) - lengthOf([a])
    )
  ) {
    const middle = normalize(add(...stroke));
    const gap = ([[a, b]]: Stroke[]): number =>
      Math.abs(dot(middle, normalize(cross(add(a, b), direction))));
    const line = minBy(lines, gap);
    if (
      line && gap(line) < SAME_LINE.least + SAME_LINE.perAngle * angleBetween(middle, direction)
    ) line.push(stroke);
    else lines.push([stroke]);
  }
  return lines.filter((line) => lengthOf(line) > MIN_LINE_LENGTH).sort((a, b) =>
    lengthOf(b) - lengthOf(a)
  )
    .slice(0, MAX_LINES[kind]).map((line) => ({ kind, strokes: line }));
}

function roadOf(lines: readonly CameraLine[], direction: Vec3): CameraRoad {
  const angle = ({ strokes }: CameraLine): number => bearing(add(...strokes[0]), direction);
  return { direction, lines: lines.toSorted((a, b) => angle(a) - angle(b)) };
}

function strokesOf(camera: Camera, ends: readonly (readonly Vec2[])[]): Stroke[] {
  return ends.flatMap((pixels): Stroke[] => {
    const [a, b] = pixels.map((pixel) => unproject(camera, pixel));
    return a && b && distance(a, b) > 0 ? [[a, b]] : [];
  });
}

/** The road from two given pixels on each lane line. */
export function cameraRoadFromPixels(
  camera: Camera,
  lanes: readonly (readonly [Vec2, Vec2])[],
): CameraRoad | undefined {
  const strokes = strokesOf(camera, lanes);
  if (strokes.length < 2) return undefined;
  return roadOf(
    strokes.map((stroke) => ({ kind: "paint", strokes: [stroke] })),
    vanishingPoint(strokes),
  );
}

/** The road in a roughly upright, forward-looking camera. `gray` is level `level` of its pyramid. */
export function findCameraRoad(
  gray: Image,
  { camera, level }: { camera: Camera; level: number },
): CameraRoad | undefined {
  const top = Math.floor(SKY_SHARE * gray.height);
  const region = { left: 0, top, width: gray.width, height: gray.height - top };
  const segments = findSegments(gray, { region, ...SEGMENTS });
  const edges = strokesOf(
    camera,
    segments.map(({ from, to }) => [from, to].map((pixel) => changeLevel(pixel, level))),
  )
    .sort((a, b) => lengthOf([b]) - lengthOf([a])).slice(0, MAX_SEGMENTS);
  const stripes = findStripes(edges);
  const lone = edges.filter((edge) => !stripes.some(({ sides }) => sides.includes(edge)));
  const paint = (direction: Vec3): Stroke[] =>
    stripes.filter((stripe) => isPaint(stripe, direction)).map(({ stroke }) => stroke);

  // Stripes on both sides of the camera speak for a vanishing point more than a bundle of rails.
  const support = (direction: Vec3): number =>
    sum(
      [
        ...Map.groupBy(
          paint(direction),
          ([a]) => Math.round(SECTORS_PER_RADIAN * bearing(a, direction)),
        ).values(),
      ]
        .map((group) => Math.sqrt(lengthOf(group))),
    ) +
    LONE_EDGE_WEIGHT * Math.sqrt(lengthOf(lone.filter((one) => converges(one, direction))));
  const seeds = [
    ...stripes.map(({ stroke }) => stroke).sort((a, b) => lengthOf([b]) - lengthOf([a])).slice(
      0,
      SEEDS.stripes,
    ),
    ...lone.slice(0, SEEDS.edges),
  ];
  const crossings = seeds.flatMap((a, i) =>
    seeds.slice(0, i).map((b) => ({ a, b, direction: vanishingPoint([a, b]) }))
  )
    .filter(({ a, b, direction }) =>
      direction[2] > AHEAD_COSINE && Number.isFinite(miss(a, direction) + miss(b, direction))
    );
  let direction = minBy(crossings, (one) => -support(one.direction))?.direction;
  if (!direction) return undefined;
  for (let round = 0; round < 2; round++) {
    const last: Vec3 = direction;
    const inliers = paint(last);
    if (gather(inliers, last, "paint").length >= 2) direction = vanishingPoint(inliers);
  }
  return roadOf([
    ...gather(paint(direction), direction, "paint"),
    ...gather(lone, direction, "edge"),
  ], direction);
}
