/** Places a rectangle of a known size over votes in a plane. */
import { indices } from "../estimation/statistics.ts";
import type { Vec2 } from "../geometry/vector.ts";
import { withScratch } from "../simd/kernels.ts";

/** The rectangle's turn, and its middle along its own turned axes. */
export interface Placement {
  readonly angle: number;
  readonly middle: Vec2;
}

/** A place that wants to be inside the rectangle (+1) or outside it (-1). */
export interface Vote {
  readonly x: number;
  readonly y: number;
  readonly vote: 1 | -1;
}

/** The places along one side of the rectangle, and the turns in a half turn: enough for a fit to start. */
const BINS = 24;
const ANGLES = 36;
/** In votes: the cost of a bounding box of the rectangle's area, up to twice that. It only breaks ties. */
const BOX_COST = 0.25;
const MAX_BOX = 2;

/** The placement near the origin that holds the greatest sum of votes. */
export function placeRectangle(votes: readonly Vote[], size: Vec2): Placement {
  return withScratch((scratch) => {
    const { turnVotes, bestStretch } = scratch.kernels;
    const count = 4 * Math.ceil(votes.length / 4);
    // `across` and `down` are in units of the rectangle's sides.
    const [x, y, signs, across, down] = indices(5).map(() => scratch.reserve(4 * count));
    const tally = scratch.reserve(24 * BINS);
    const xs = scratch.floats(x, count).fill(0);
    const ys = scratch.floats(y, count).fill(0);
    const cast = scratch.integers(signs, count).fill(0);
    votes.forEach((one, i) => {
      xs[i] = one.x;
      ys[i] = one.y;
      cast[i] = one.vote;
    });
    const sum = scratch.integers(tally, 1);
    let best: Placement = { angle: 0, middle: [0, 0] };
    let bestTotal = -Infinity;
    for (let k = 0; k < ANGLES; k++) {
      const angle = k * Math.PI / ANGLES;
      const box = turnVotes(
        x,
        y,
        signs,
        across,
        down,
        count,
        Math.cos(angle),
        Math.sin(angle),
        1 / size[0],
        1 / size[1],
      );
      const v = bestStretch(
        down,
        across,
        signs,
        tally,
        count,
        bestStretch(across, down, signs, tally, count, 0, BINS),
        BINS,
      );
      const u = bestStretch(across, down, signs, tally, count, v, BINS);
      // A cropped cloud has no votes against. There the tightest box decides.
      const total = sum[0] - BOX_COST * Math.min(MAX_BOX, box);
      if (total > bestTotal) {
        [best, bestTotal] = [{ angle, middle: [u * size[0], v * size[1]] }, total];
      }
    }
    return best;
  });
}
