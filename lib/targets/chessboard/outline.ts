/** Chooses the board's four sides among the lines around it, in one image or in several at once. */
import { mean, median, minBy, thin } from "../../estimation/statistics.ts";
import { fitLine, type Line } from "../../geometry/line.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import { type Pattern, sidePoint, SIDES } from "./layout.ts";
import {
  cover,
  covered,
  lastCorner,
  leverAt,
  type OutlineEvidence,
  type SideCandidate,
} from "./outline_evidence.ts";

/** In squares from the outermost corners: one square, and the usual white border. */
const USUAL_MARGIN = 1.3;
/** A line within so many tolerances of an offset is that side. */
const SAME_SIDE = 2;
/** How far past a corner a line is followed, in squares. A side stops there, and a shelf does not. */
const OVERRUN = 1.5;
/** Against the share of a side that is seen: the cost of claiming it, and of running past a corner. */
const SIDE_COST = 0.3;
const OVERRUN_COST = 0.3;
/** The share of the stretch out to a corner that a neighbouring side must cover. */
const CORNER_COVER = 0.5;
/** A line seen along this share of the pattern gives its own direction. */
const GOOD_COVER = 0.6;
/** How many images settle the outline, and the share of them that must show a side. */
export const MAX_VIEWS = 12;
const MIN_SEEN_SHARE = 0.35;

export interface Side {
  /** From the middle of the pattern. */
  readonly offset: number;
  /** This image; other images or `boardSize`; or a guess, good only for finding the board. */
  readonly source: "image" | "known" | "guess";
  /** In the board's frame. */
  readonly line: Line<"board">;
}

/** An offset for each side, or nothing where it is not known. */
type Offsets = readonly (number | undefined)[];

function guessOffset(pattern: Pattern, side: number): number {
  const { print, squareSize } = pattern;
  const inner = print ? print.reach[side % 2] - squareSize : lastCorner(pattern, side);
  return inner + USUAL_MARGIN * squareSize;
}

function nearest(
  evidence: OutlineEvidence,
  side: number,
  offset?: number,
): SideCandidate | undefined {
  const gap = (line: SideCandidate): number => Math.abs(line.offset - (offset ?? Infinity));
  const line = minBy(evidence.candidates[side], gap);
  return line &&
      gap(line) < SAME_SIDE * evidence.tolerance * leverAt(evidence.pattern, side, line.offset)
    ? line
    : undefined;
}

/** High for sides that run from corner to corner and stop there. Of nested frames the outer wins. */
function support(evidence: OutlineEvidence, offsets: Offsets): number {
  const { pattern } = evidence;
  const past = OVERRUN * pattern.squareSize;
  const at = (side: number): number => offsets[side % 4] ?? guessOffset(pattern, side);
  let total = 0;
  for (const side of SIDES) {
    if (offsets[side] === undefined) continue;
    const line = nearest(evidence, side, offsets[side]);
    const low = -at(side + 3);
    const high = at(side + 1);
    total -= SIDE_COST;
    if (!line) continue;
    total += covered(line, low, high) -
      OVERRUN_COST * (covered(line, low - past, low) + covered(line, high, high + past));
  }
  return total * (at(0) + at(2)) * (at(1) + at(3));
}

function bestOwn(evidence: OutlineEvidence): Offsets {
  let choices: Offsets[] = [[]];
  for (const lines of evidence.candidates) {
    const options = [undefined, ...lines.map((line) => line.offset)];
    choices = choices.flatMap((start) => options.map((offset) => [...start, offset]));
  }
  return minBy(choices, (offsets) => -support(evidence, offsets))!;
}

/** The offsets turned by whichever of the pattern's symmetries suits this image best. */
function bestTurn(evidence: OutlineEvidence, offsets: Offsets): { turn: number; offsets: Offsets } {
  const [columns, rows] = evidence.pattern.size;
  const turns = (evidence.pattern.print ? [0] : columns === rows ? SIDES : [0, 2]).map((turn) => ({
    turn,
    offsets: SIDES.map((side) => offsets[(side + turn) % 4]),
  }));
  return minBy(turns, (turned) => -support(evidence, turned.offsets))!;
}

/** For each side, its offset in every image that shows it. */
function sightings(views: readonly OutlineEvidence[], offsets: Offsets, minCover = 0): number[][] {
  const turns = views.map((view) => bestTurn(view, offsets).turn);
  return offsets.map((offset, side) =>
    views.flatMap((view, k) => {
      const own = (side + 4 - turns[k]) % 4;
      const line = nearest(view, own, offset);
      return line && cover(line, view.pattern, own) > minCover ? [line.offset] : [];
    })
  );
}

/** In how many images a neighbouring line runs out to a side from `inner`, as it does at a rim. */
function cornersAt(
  views: readonly OutlineEvidence[],
  offsets: Offsets,
  side: number,
  inner: number,
): number {
  const outer = offsets[side]!;
  return views.filter((view) => {
    const own = side + 4 - bestTurn(view, offsets).turn;
    return view.candidates[(own + 1) % 4].some((line) =>
      covered(line, -outer, -inner) > CORNER_COVER
    ) ||
      view.candidates[(own + 3) % 4].some((line) => covered(line, inner, outer) > CORNER_COVER);
  }).length;
}

/** Of some outlines, the one that the images' lines support best; the first, if they cannot tell. */
export function likeliestOutline(
  views: readonly OutlineEvidence[],
  outlines: readonly Offsets[],
): Offsets {
  const sample = thin(views, MAX_VIEWS);
  const cost = (offsets: Offsets): number =>
    -mean(sample.map((view) => support(view, bestTurn(view, offsets).offsets)));
  return minBy(outlines, cost) ?? outlines[0] ?? [];
}

/**
 * The outline that the images of the whole pattern agree on. A line in the background moves about,
 * so one that recurs is on the board; and the outermost of those is its rim, however faint.
 */
export function agreeOnOutline(views: readonly OutlineEvidence[]): Offsets {
  const sample = thin(views, MAX_VIEWS);
  const majority = sample.length / 2;

  const settled = (offsets: Offsets): Offsets =>
    sightings(sample, offsets).map((seen) =>
      seen.length >= MIN_SEEN_SHARE * sample.length ? median(seen) : undefined
    );
  let agreed = likeliestOutline(sample, sample.map((view) => settled(bestOwn(view))));
  if (sample.length < 3) return agreed;
  for (const side of [...SIDES, ...SIDES]) {
    const { tolerance } = sample[0];
    const inner = (agreed[side] ?? 0) + (SAME_SIDE + 1) * tolerance;
    const rim = sample.flatMap((
      { candidates },
    ) => [...candidates[side], ...candidates[(side + 2) % 4]])
      .map((line) => line.offset).filter((offset) => offset > inner).sort((a, b) => b - a)
      .map((offset) => agreed.with(side, offset))
      .find((trial) =>
        sightings(sample, trial, GOOD_COVER)[side].length > Math.max(2, majority) &&
        cornersAt(sample, trial, side, inner) > majority
      );
    if (rim) agreed = settled(rim);
  }
  return agreed;
}

/** Single markers are placed from the board's middle, so a side is as far from that as the opposite one. */
export function centredOutline(views: readonly OutlineEvidence[], patternOffset: Vec2): Offsets {
  const sample = thin(views, MAX_VIEWS);
  const cost = (offsets: Offsets): number => -mean(sample.map((view) => support(view, offsets)));
  let agreed: Offsets = SIDES.map(() => undefined);
  for (const axis of [0, 1, 0, 1]) {
    const shift = patternOffset[axis];
    const halves = sample.flatMap(({ candidates }) => [
      ...candidates[axis].map(({ offset }) => offset + shift),
      ...candidates[axis + 2].map(({ offset }) => offset - shift),
    ]);
    const trials = halves.map((half) =>
      agreed.with(axis, half - shift).with(axis + 2, half + shift)
    );
    agreed = minBy([agreed, ...trials], cost) ?? agreed;
  }
  return agreed;
}

/** One image's four sides: its own lines where they match `agreed`, or its best guess without. */
export function settleOutline(evidence: OutlineEvidence, agreed?: Offsets): Side[] {
  const offsets = agreed ? bestTurn(evidence, agreed).offsets : bestOwn(evidence);
  return SIDES.map((side) => {
    const own = nearest(evidence, side, offsets[side]);
    const offset = own?.offset ?? offsets[side] ?? guessOffset(evidence.pattern, side);
    const span = lastCorner(evidence.pattern, side + 1);
    const ends: readonly Vec2[] = own && cover(own, evidence.pattern, side) > GOOD_COVER
      ? own.pieces.flat()
      : [[-span, offset], [span, offset]];
    return {
      offset,
      source: own ? "image" : offsets[side] === undefined ? "guess" : "known",
      line: fitLine(ends.map(([along, outwards]) => sidePoint(side, along, outwards))),
    };
  });
}
