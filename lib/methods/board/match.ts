/**
 * Which candidate is the board in each scan, and which edge is which. Every candidate in every turn
 * proposes a pose, and the other frames vote: furniture stays put while the board moves.
 */
import { mean, minBy, sum, thin } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { type CameraFromLidar, poseError } from "../../geometry/transform.ts";
import { norm } from "../../geometry/vector.ts";
import { type Finding, NoResultError, unmatchedFrames } from "../../recording/estimate.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import { SIDES } from "../../targets/chessboard/layout.ts";
import { breakTie, type Grounds, Z_UP } from "../symmetry.ts";
import type { BoardFeatures, BoardFrame } from "./extract.ts";
import {
  agreement,
  boardFromLidar,
  type BoardPair,
  patternAgreement,
  poseFromPair,
  poseFromPairs,
} from "./pairing.ts";

export interface BoardMatch {
  readonly pairs: readonly BoardPair[];
  /** Good to a few degrees: enough to tell the edges apart. */
  readonly rough: CameraFromLidar;
  /** The frames in which no candidate agrees with the rest. */
  readonly failures: readonly FrameFailure[];
  /** Says how a symmetric tie was broken, if there was one. */
  readonly findings: readonly Finding[];
}

interface Reading {
  readonly pose: CameraFromLidar;
  readonly pairs: readonly BoardPair[];
  readonly support: number;
}

const MIN_AGREEMENT = 0.1;

function vote(frames: readonly BoardFrame[], pose: CameraFromLidar, slack: number): Reading {
  const votes = frames.flatMap(({ index, seen, candidates }) => {
    const options = candidates.map((scanned) => {
      const pair = { index, seen, scanned };
      const fit = agreement(pair, pose, slack);
      return { pair, weight: fit > MIN_AGREEMENT ? fit * Math.sqrt(scanned.score) : 0 };
    });
    return minBy(options, ({ weight }) => weight > 0 ? -weight : Infinity) ?? [];
  });
  return { pose, pairs: votes.map((v) => v.pair), support: sum(votes.map((v) => v.weight)) };
}

function polish(frames: readonly BoardFrame[], start: Reading): Reading {
  let reading = start;
  for (const slack of [2, 1.5, 1]) {
    if (reading.pairs.length === 0) break;
    reading = vote(frames, poseFromPairs(reading.pairs, reading.pose), slack);
  }
  return reading;
}

/** The readings that pair anything, without those that repeat an earlier one. */
function distinct(readings: readonly Reading[]): Reading[] {
  const kept: Reading[] = [];
  for (const reading of readings) {
    const isNew = kept.every(({ pose }) => {
      const { rotation, translation } = poseError(pose, reading.pose);
      return rotation > radians(20) || translation > 0.5;
    });
    if (isNew && reading.pairs.length > 0) kept.push(reading);
  }
  return kept;
}

/** The reading under which the LiDAR's shades match the squares, if only one is such. */
function shownByPattern(tied: readonly Reading[]): Grounds<Reading>["shown"] {
  const [first, second] = tied.map((reading) => ({
    reading,
    fit: mean(
      reading.pairs.map((pair) => patternAgreement(pair, boardFromLidar(pair, reading.pose))),
    ),
  })).sort((a, b) => b.fit - a.fit);
  const by = "The chessboard's pattern in the LiDAR's intensity";
  return first.fit > 0.4 && second.fit < first.fit - 0.4
    ? { reading: first.reading, by }
    : undefined;
}

/** Pairs each image's board with one of its scan's candidates, with no initial guess. */
export function matchBoards(features: BoardFeatures): BoardMatch {
  const { frames, initial } = features;
  const voters = thin(frames, 24);
  // A weak preference for sensors near each other. It settles which object is the board.
  const merit = ({ support, pose }: Reading): number =>
    support / (1 + (norm(pose.translation) / 2) ** 2);
  const proposals = thin(frames, 8).flatMap(({ index, seen, candidates }) =>
    candidates.flatMap((scanned) =>
      SIDES.map((turns) => vote(voters, poseFromPair({ index, seen, scanned }, turns), 2))
    )
  ).sort((a, b) => b.support - a.support);
  const polished = distinct(proposals).slice(0, 12).map((proposal) => polish(frames, proposal));
  const [first, ...others] = distinct(polished.sort((a, b) => merit(b) - merit(a)));
  const unmatched = (pairs: readonly BoardPair[]): FrameFailure[] =>
    unmatchedFrames(
      frames,
      pairs,
      ({ candidates }) =>
        `none of the ${candidates.length} flat things in the cloud is where the image and ` +
        "the other frames put the board; check that image and cloud show the same moment",
    );
  if (!first) throw new NoResultError([...features.failures, ...unmatched([])]);

  const sameBoards = ({ pairs }: Reading): boolean =>
    pairs.length === first.pairs.length &&
    pairs.every((pair, k) => pair.scanned === first.pairs[k].scanned);
  const tied = [first, ...others.filter((r) => sameBoards(r) && r.support > 0.85 * first.support)];
  const [chosen, ...findings]: [Reading, ...Finding[]] = tied.length > 1
    ? breakTie(tied, { initial, shown: shownByPattern(tied), usual: Z_UP })
    : [first];
  if (others.some((rival) => !sameBoards(rival) && merit(rival) > 0.8 * merit(first))) {
    findings.push({
      level: "weak",
      reason:
        "Something else in the clouds fits the board nearly as well. Add poses, or give a crop box.",
    });
  }
  return { pairs: chosen.pairs, rough: chosen.pose, failures: unmatched(chosen.pairs), findings };
}
