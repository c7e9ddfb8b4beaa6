/** Line segments from edge points, by a Hough transform in which each point votes near its own direction. */
import { indices, mean, rms, sum } from "../estimation/statistics.ts";
import { addScaled2, length2, type Vec2 } from "../geometry/vector.ts";
import type { Edgel } from "./edges.ts";
import type { Segment } from "./segments.ts";

/**
 * The votes that a cell needs, as a share of `minPoints`: a line's votes may split between cells.
 */
const MIN_VOTE_SHARE = 0.6;
/** Rounds of fitting a line and gathering its points, since a cell holds only part of them. */
const GATHER_ROUNDS = 2;
/** Points left out of the fit at each end, where blur bends an edge into the corner. */
const END_POINTS = 2;

export interface HoughSegment extends Segment {
  /** The unit normal, towards the brighter side. */
  readonly normal: Vec2;
  /** The sum of the gradients along the normal: how well the image supports the segment. */
  readonly linescore: number;
  readonly count: number;
  /** The root mean square distance of its points from it. */
  readonly scatter: number;
}

/** Bins over a full turn, 2° each. The two polarities of an edge fall in opposite bins. */
const ANGLE_BINS = 180;
/** A point votes this many bins to each side of its gradient's direction, which is noisy. */
const VOTE_SPREAD = 2;
/** A fitted line takes points from this many bins to each side: wider, as distance now decides. */
const GATHER_SPREAD = 8;
/** The width of a distance bin, in pixels. It is coarse, since each peak is refitted. */
const DISTANCE_BIN = 3;
/** The largest distance of a point from its line, in pixels: small, to keep near edges apart. */
const INLIER_DISTANCE = 1.2;
/** A longer gap, in pixels, ends a segment. A shorter one is a few missed edge points. */
const MAX_GAP = 5;

function dot2(a: Vec2, b: Vec2): number {
  return a[0] * b[0] + a[1] * b[1];
}

/** The least-squares segment through some edge points. */
function fitSegment(edgels: readonly Edgel[]): HoughSegment {
  const [cx, cy] = [0, 1].map((axis) => mean(edgels.map(({ pixel }) => pixel[axis])));
  const centred = edgels.map(({ pixel }): Vec2 => [pixel[0] - cx, pixel[1] - cy]);
  const angle = Math.atan2(
    sum(centred.map(([x, y]) => 2 * x * y)),
    sum(centred.map(([x, y]) => x * x - y * y)),
  ) / 2;
  const score = sum(
    edgels.map(({ gradient }) => dot2(gradient, [Math.sin(angle), -Math.cos(angle)])),
  );
  const sign = Math.sign(score);
  const along: Vec2 = [sign * Math.cos(angle), sign * Math.sin(angle)];
  const normal: Vec2 = [along[1], -along[0]];
  const positions = centred.map((point) => dot2(point, along));
  const [from, to] = [Math.min(...positions), Math.max(...positions)].map((position) =>
    addScaled2([cx, cy], along, position)
  );
  return {
    from,
    to,
    normal,
    linescore: Math.abs(score),
    count: edgels.length,
    scatter: rms(centred.map((point) => dot2(point, normal))),
  };
}

/** The segment over a run's whole length, on the line through its inner points. */
function fitWithoutEnds(run: readonly Edgel[]): HoughSegment {
  const { from, to } = fitSegment(run);
  const inner = fitSegment(run.slice(END_POINTS, -END_POINTS));
  const onInner = (end: Vec2): Vec2 =>
    addScaled2(end, inner.normal, dot2(inner.from, inner.normal) - dot2(end, inner.normal));
  return { ...inner, from: onInner(from), to: onInner(to) };
}

/** The segments with at least `minPoints` edge points. Each point goes to one segment at most. */
export function houghSegments(
  edgels: readonly Edgel[],
  { minPoints = 14 }: { minPoints?: number } = {},
): HoughSegment[] {
  const binOf = ([x, y]: Vec2): number =>
    Math.round(Math.atan2(y, x) / (2 * Math.PI) * ANGLE_BINS + ANGLE_BINS) % ANGLE_BINS;
  const normals = indices(ANGLE_BINS).map((
    bin,
  ): Vec2 => [Math.cos(2 * Math.PI * bin / ANGLE_BINS), Math.sin(2 * Math.PI * bin / ANGLE_BINS)]);
  const around = (bin: number, spread: number): number[] =>
    indices(2 * spread + 1).map((k) => (bin + k - spread + ANGLE_BINS) % ANGLE_BINS);
  const byBin = Map.groupBy(edgels, ({ gradient }) => binOf(gradient));
  const taken = new Set<Edgel>();
  const cells = indices(ANGLE_BINS).flatMap((bin) => {
    const voters = around(bin, VOTE_SPREAD).flatMap((other) => byBin.get(other) ?? []);
    return [
      ...Map.groupBy(voters, ({ pixel }) => Math.round(dot2(pixel, normals[bin]) / DISTANCE_BIN))
        .values(),
    ].filter(({ length }) => length >= MIN_VOTE_SHARE * minPoints);
  }).sort((a, b) => b.length - a.length);

  const segments: HoughSegment[] = [];
  for (const cell of cells) {
    let members = cell.filter((edgel) => !taken.has(edgel));
    if (members.length < MIN_VOTE_SHARE * minPoints) continue;
    let line = fitSegment(members);
    const pool = around(binOf(line.normal), GATHER_SPREAD).flatMap((bin) => byBin.get(bin) ?? []);
    for (let round = 0; round < GATHER_ROUNDS && members.length > 2; round++) {
      const { normal, from } = line = fitSegment(members);
      const offset = dot2(from, normal);
      members = pool.filter((edgel) =>
        Math.abs(dot2(edgel.pixel, normal) - offset) < INLIER_DISTANCE && !taken.has(edgel)
      );
    }
    const position = ({ pixel }: Edgel): number =>
      pixel[1] * line.normal[0] - pixel[0] * line.normal[1];
    const runs: Edgel[][] = [];
    members.sort((a, b) => position(a) - position(b)).forEach((edgel, k) => {
      if (k === 0 || position(edgel) - position(members[k - 1]) > MAX_GAP) runs.push([]);
      runs.at(-1)!.push(edgel);
    });
    for (const run of runs.filter(({ length }) => length >= minPoints)) {
      for (const edgel of run) taken.add(edgel);
      const segment = fitWithoutEnds(run);
      if (length2(segment.normal) > 0) segments.push(segment);
    }
  }
  return segments;
}
