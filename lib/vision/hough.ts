/** Line segments from edge points, by a Hough transform in which each point votes near its own direction. */
import { indices, mean, rms, sum } from "../estimation/statistics.ts";
import { addScaled2, length2, type Vec2 } from "../geometry/vector.ts";
import type { Edgel } from "./edges.ts";
import type { Segment } from "./segments.ts";

export interface HoughSegment extends Segment {
  /** The unit normal, towards the brighter side. */
  readonly normal: Vec2;
  /** The sum of the gradients along the normal: how well the image supports the segment. */
  readonly linescore: number;
  readonly count: number;
  /** The root mean square distance of its points from it. */
  readonly scatter: number;
}

const ANGLES = 180;
const VOTE_SPREAD = 2;
const GATHER_SPREAD = 8;
const CELL = 3;
const NEAR = 1.2;
const MAX_GAP = 5;

function dot2(a: Vec2, b: Vec2): number {
  return a[0] * b[0] + a[1] * b[1];
}

/** The least-squares segment through some edge points. */
function refit(edgels: readonly Edgel[]): HoughSegment {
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
  const places = centred.map((point) => dot2(point, along));
  const [from, to] = [Math.min(...places), Math.max(...places)].map((place) =>
    addScaled2([cx, cy], along, place)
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

export function houghSegments(
  edgels: readonly Edgel[],
  { minPoints = 14 }: { minPoints?: number } = {},
): HoughSegment[] {
  const binOf = ([x, y]: Vec2): number =>
    Math.round(Math.atan2(y, x) / (2 * Math.PI) * ANGLES + ANGLES) % ANGLES;
  const normals = indices(ANGLES).map((
    bin,
  ): Vec2 => [Math.cos(2 * Math.PI * bin / ANGLES), Math.sin(2 * Math.PI * bin / ANGLES)]);
  const around = (bin: number, spread: number): number[] =>
    indices(2 * spread + 1).map((k) => (bin + k - spread + ANGLES) % ANGLES);
  const byBin = Map.groupBy(edgels, ({ gradient }) => binOf(gradient));
  const taken = new Set<Edgel>();
  const cells = indices(ANGLES).flatMap((bin) => {
    const voters = around(bin, VOTE_SPREAD).flatMap((other) => byBin.get(other) ?? []);
    return [
      ...Map.groupBy(voters, ({ pixel }) => Math.round(dot2(pixel, normals[bin]) / CELL)).values(),
    ].filter(({ length }) => length >= 0.6 * minPoints);
  }).sort((a, b) => b.length - a.length);

  const segments: HoughSegment[] = [];
  for (const cell of cells) {
    let members = cell.filter((edgel) => !taken.has(edgel));
    if (members.length < 0.6 * minPoints) continue;
    let line = refit(members);
    const pool = around(binOf(line.normal), GATHER_SPREAD).flatMap((bin) => byBin.get(bin) ?? []);
    for (let round = 0; round < 2 && members.length > 2; round++) {
      const { normal, from } = line = refit(members);
      const offset = dot2(from, normal);
      members = pool.filter((edgel) =>
        Math.abs(dot2(edgel.pixel, normal) - offset) < NEAR && !taken.has(edgel)
      );
    }
    const place = ({ pixel }: Edgel): number =>
      pixel[1] * line.normal[0] - pixel[0] * line.normal[1];
    const runs: Edgel[][] = [];
    members.sort((a, b) => place(a) - place(b)).forEach((edgel, k) => {
      if (k === 0 || place(edgel) - place(members[k - 1]) > MAX_GAP) runs.push([]);
      runs.at(-1)!.push(edgel);
    });
    for (const run of runs.filter(({ length }) => length >= minPoints)) {
      for (const edgel of run) taken.add(edgel);
      // The last points bend into the corners.
      const { from, to } = refit(run);
      const inner = refit(run.slice(2, -2));
      const onInner = (end: Vec2): Vec2 =>
        addScaled2(end, inner.normal, dot2(inner.from, inner.normal) - dot2(end, inner.normal));
      if (length2(inner.normal) > 0) {
        segments.push({ ...inner, from: onInner(from), to: onInner(to) });
      }
    }
  }
  return segments;
}
