/**
 * Which candidate is the board in each scan, and which edge is which. Every candidate in every turn
 * proposes a pose, and the other frames vote: furniture stays put while the board moves.
 */
import { mean, minBy, sum, thin } from "../../estimation/statistics.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import { type CameraFromLidar, poseError } from "../../geometry/transform.ts";
import { distance, norm } from "../../geometry/vector.ts";
import { type Finding, NoResultError } from "../estimate.ts";
import type { FrameFailure, InitialGuess } from "../recording.ts";
import type { BoardFeatures, BoardFrame } from "./extract.ts";
import { SIDES } from "./layout.ts";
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
      const pair = { index, seen, scanned }, fit = agreement(pair, pose, slack);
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

/** Picks one of several poses that fit the same boards, and says on what grounds. */
function breakTie(tied: readonly Reading[], initial: InitialGuess = {}): [Reading, Finding] {
  const apart = Math.max(
    ...tied.map(({ pose }) => rotationDistance(pose.rotation, tied[0].pose.rotation)),
  );
  const tie = `The board's symmetry allows poses ${degrees(apart).toFixed(0)}° apart.`;
  const assumed = (what: string): Finding => ({
    level: "weak",
    reason: `${tie} It was assumed that ${what}. To be sure, add a differently tilted pose or ` +
      "give initial.cameraFromLidar.",
  });
  const ranked = (cost: (reading: Reading) => number): [Reading, number, number] => {
    const [first, second] = tied.toSorted((a, b) => cost(a) - cost(b));
    return [first, cost(first), cost(second)];
  };

  const guess = initial.cameraFromLidar;
  if (guess) {
    const [chosen] = ranked(({ pose }) => rotationDistance(pose.rotation, guess.rotation));
    return [chosen, { level: "good", reason: `${tie} The one nearest to initial was taken.` }];
  }
  const [patterned, most, next] = ranked(({ pairs, pose }) =>
    -mean(pairs.map((pair) => patternAgreement(pair, boardFromLidar(pair, pose))))
  );
  if (most < -0.4 && next > most + 0.4) {
    const reason = `${tie} The chessboard's pattern in the LiDAR's intensity decided between them.`;
    return [patterned, { level: "good", reason }];
  }
  const [closest, near, far] = ranked(({ pose }) =>
    distance(pose.translation, initial.translation ?? [0, 0, 0])
  );
  if (far > 2 * near + 0.3) {
    const what = initial.translation
      ? "initial.translation is roughly right"
      : `the sensors are ${near.toFixed(2)} m apart rather than ${far.toFixed(2)} m`;
    return [closest, assumed(what)];
  }
  return [
    ranked(({ pose }) => pose.rotation[1][2])[0],
    assumed("the LiDAR's z axis points up in the image"),
  ];
}

/** Pairs each image's board with one of its scan's candidates, with no initial guess. */
export function matchBoards(features: BoardFeatures): BoardMatch {
  const { frames, initial } = features, voters = thin(frames, 24);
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
    frames.filter((frame) => !pairs.some((pair) => pair.index === frame.index)).map((
      { index, candidates },
    ) => ({
      index,
      stage: "matching",
      reason: `none of the ${candidates.length} flat things in the cloud is where the image and ` +
        "the other frames put the board; check that image and cloud show the same moment",
    }));
  if (!first) throw new NoResultError([...features.failures, ...unmatched([])]);

  const sameBoards = ({ pairs }: Reading): boolean =>
    pairs.length === first.pairs.length &&
    pairs.every((pair, k) => pair.scanned === first.pairs[k].scanned);
  const tied = [first, ...others.filter((r) => sameBoards(r) && r.support > 0.85 * first.support)];
  const [chosen, ...findings]: [Reading, ...Finding[]] = tied.length > 1
    ? breakTie(tied, initial)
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
