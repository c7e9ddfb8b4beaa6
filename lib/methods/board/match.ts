/** Chooses among the readings of a recording, and says how sure that choice is. */
import { clamp, mean, minBy, thin } from "../../estimation/statistics.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { distance, norm } from "../../geometry/vector.ts";
import { type Finding, NoResultError, unmatchedFrames } from "../../recording/estimate.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import { Z_UP } from "../symmetry.ts";
import type { BoardFeatures, BoardFrame } from "./features.ts";
import { DEFAULT_MAX_BASELINE, PLANE_SCORE } from "./lidar_board.ts";
import { type BoardPair, isPlaced, poseFromPairs } from "./pairing.ts";
import { distinct, findReadings, type Reading } from "./readings.ts";
import { isHidden, sceneScore } from "./scene_check.ts";
import { withoutDisputedSides } from "./side_check.ts";

export interface BoardMatch {
  readonly pairs: readonly BoardPair[];
  /** The initial pose. Good to a few degrees: enough to tell the edges apart. */
  readonly rough: CameraFromLidar;
  /** The frames in which no candidate agrees with the rest. */
  readonly failures: readonly FrameFailure[];
  /** Says how a tie was broken, or that it could not be. */
  readonly findings: readonly Finding[];
  /** Poses that the match could not rule out. The covariance is widened to reach them. */
  readonly alternatives?: readonly CameraFromLidar[];
}

// Evidence is added up as natural logarithms of odds.
/** What a pose of the board adds at best. Chance lines up a second pose less than once in 1,000. */
const SUPPORT_ODDS = 8;
/** What the pattern in the intensity adds. */
const SHADING_ODDS = 6;
/** Bare planes fit some pose however they lie, so the first two of them prove nothing. */
const FREE_PLANES = 2;
/** A rival is ruled out at 50 to 1. */
const DECISIVE = Math.log(50);
/** Furniture that happens to be about as large as the board reaches these odds. */
const MIN_ODDS = DECISIVE / 2;
/** A rival that the boards alone make this much less likely is not worth a word. */
const FAR_BEHIND = 2 * DECISIVE;
/** How many of the likeliest readings are checked against the scene, and on how many frames. */
const CHECKED_READINGS = 6;
const CHECKED_FRAMES = 2;
/** A wrong pose's scene score is a unit normal. Up to this it adds nothing; beyond, its log likelihood. */
const CHANCE_SCENE_SCORE = 1.7;
/** One wrong pose in 150 scores more. */
const CONFIRMING_SCENE_SCORE = 2.5;
/** The tails of real scenes are heavier than a normal's, so the scene counts for this at most. */
const MAX_SCENE_ODDS = 1.5 * DECISIVE;
/** Baselines are taken as evenly spread in their logarithm, from this share of `maxBaseline` up. */
const SHORT_BASELINE = 0.075;
/** The error of a baseline from one pose, as a share of the board's distance. */
const BASELINE_ERROR = 0.03;
/**
 * An image and a cloud of different moments match as one pose too, under a baseline as long as the
 * board moved. These shares of `maxBaseline` pass if the scene does not confirm the pose, and if it
 * scores less than most true poses do.
 */
const UNCONFIRMED_BASELINE = 0.25;
const UNSUPPORTED_BASELINE = 0.125;
const USUAL_SCENE_SCORE = 1;
/** A rival that needs less than this share of `maxBaseline` is plausible, however near the other is. */
const PLAUSIBLE_BASELINE = 0.5;
/** How far off an initial rotation may be, and the most that it counts against the data. */
const INITIAL_SIGMA = radians(30);
const MAX_INITIAL_ODDS = FAR_BEHIND;
/** So many different poses that agree need no assumption. Repeats make the count fractional. */
const ENOUGH_POSES = 2.5;
const ONE_POSE = 1.5;
/** A panel that scores this much is most likely the board, wherever it is. */
const BOARD_LIKE = 0.45;

/** A reading with its log odds, by where they come from. */
interface Weighed extends Reading {
  readonly boards: number;
  readonly assumed: number;
  readonly scene: number;
  readonly sceneScore?: number;
}

function oddsOf({ boards, assumed, scene }: Weighed): number {
  return boards + assumed + scene;
}

/** How far the LiDAR is from the camera, or from where `initial` puts it. */
function baselineOf({ initial = {} }: BoardFeatures, { translation }: CameraFromLidar): number {
  return distance(
    translation,
    initial.cameraFromLidar?.translation ?? initial.translation ?? [0, 0, 0],
  );
}

function weighReading(features: BoardFeatures, reading: Reading): Weighed {
  const { maxBaseline = DEFAULT_MAX_BASELINE, initial } = features;
  const { pose, pairs, support, shading } = reading;
  const unproven = pairs.some(({ scanned }) => isPlaced(scanned))
    ? 0
    : FREE_PLANES * Math.sqrt(PLANE_SCORE);
  const guess = initial?.cameraFromLidar;
  const turn = guess ? rotationDistance(pose.rotation, guess.rotation) / INITIAL_SIGMA : 0;
  // Evenly spread in the logarithm of its length, a vector's density falls as the length cubed.
  const length = Math.hypot(1, baselineOf(features, pose) / (SHORT_BASELINE * maxBaseline));
  return {
    ...reading,
    boards: SUPPORT_ODDS * (support - unproven) + SHADING_ODDS * shading,
    assumed: -3 * Math.log(length) - Math.min(MAX_INITIAL_ODDS, turn ** 2 / 2),
    scene: 0,
  };
}

/** Whether a reading needs the sensors farther apart than they can be, with too few poses to prove it. */
function isTooFar(
  { maxBaseline = DEFAULT_MAX_BASELINE }: BoardFeatures,
  { pose, poses, pairs }: Reading,
): boolean {
  const range = norm(pairs[0].seen.cameraFromBoard.translation);
  return poses < ENOUGH_POSES && norm(pose.translation) > maxBaseline + BASELINE_ERROR * range;
}

function isPlausible(features: BoardFeatures, { pose }: Reading): boolean {
  return baselineOf(features, pose) <
    PLAUSIBLE_BASELINE * (features.maxBaseline ?? DEFAULT_MAX_BASELINE);
}

function sceneOdds(score: number): number {
  return clamp((Math.max(0, score) ** 2 - CHANCE_SCENE_SCORE ** 2) / 2, 0, MAX_SCENE_ODDS);
}

function checkScene({ frames, camera }: BoardFeatures, reading: Weighed): Weighed {
  const shown = thin(reading.pairs, CHECKED_FRAMES).map(({ seen }) =>
    frames.find((frame) => frame.seen === seen)!
  );
  if (shown.every((frame) => isHidden(frame, reading.pose))) {
    return { ...reading, scene: -MAX_SCENE_ODDS };
  }
  const scores = shown.flatMap((frame) =>
    sceneScore(frame, { camera, cameraFromLidar: reading.pose }) ?? []
  );
  if (scores.length === 0) return reading;
  // Frames of a rig that stands still show the same scene, so their scores do not add up.
  return { ...reading, scene: sceneOdds(mean(scores)), sceneScore: mean(scores) };
}

/** The readings, the likeliest first. Where the boards leave a doubt, the scene has its say. */
function rankReadings(features: BoardFeatures): Weighed[] {
  const byOdds = (a: Weighed, b: Weighed): number => oddsOf(b) - oddsOf(a);
  const ranked = distinct(
    findReadings(features.frames, (reading) => oddsOf(weighReading(features, reading)))
      .filter(({ pairs }) => pairs.length > 0)
      .map((reading) => weighReading(features, reading)).sort(byOdds),
  );
  const possible = ranked.filter((reading) => !isTooFar(features, reading));
  const [first] = possible;
  if (!first) return ranked;
  const isClose = (reading: Weighed): boolean => reading.boards > first.boards - FAR_BEHIND;
  const isSettled = first.poses > ONE_POSE && !possible.slice(1).some(isClose);
  const checked = isSettled ? [] : possible.filter(isClose).slice(0, CHECKED_READINGS);
  return [
    ...possible.map((reading) =>
      checked.includes(reading) ? checkScene(features, reading) : reading
    ).sort(byOdds),
    ...ranked.filter((reading) => !possible.includes(reading)),
  ];
}

function describePose({ pose }: Reading, from: Reading): string {
  const [x, y, z] = pose.translation.map((value) => value.toFixed(2));
  const turn = degrees(rotationDistance(pose.rotation, from.pose.rotation)).toFixed(0);
  return `turned by ${turn}°, with the LiDAR at (${x}, ${y}, ${z}) m`;
}

function pairsSameBoards(a: Reading, b: Reading): boolean {
  return a.pairs.length === b.pairs.length &&
    a.pairs.every((pair, k) => pair.scanned === b.pairs[k].scanned);
}

const MORE_POSES = "add differently tilted poses, or give initial.cameraFromLidar";

/** On what grounds a rival lost, if the boards' shapes alone do not rule it out. */
function groundsAgainst(features: BoardFeatures, chosen: Weighed, rival: Weighed): Finding {
  const apart = degrees(rotationDistance(chosen.pose.rotation, rival.pose.rotation)).toFixed(0);
  const tie = pairsSameBoards(chosen, rival)
    ? `The target's symmetry allows poses ${apart}° apart.`
    : `Something else in the clouds fits the board too, under a pose ${apart}° away.`;
  const decided = (by: string): Finding => ({ level: "good", reason: `${tie} ${by}` });
  if (features.initial?.cameraFromLidar) return decided("The one nearest to initial was taken.");
  if (chosen.boards - rival.boards > DECISIVE) {
    return decided("The chessboard's pattern in the LiDAR's intensity decided between them.");
  }
  const [near, far] = [chosen, rival].map(({ pose }) => baselineOf(features, pose).toFixed(2));
  const assumption = features.initial?.translation
    ? "It was assumed that initial.translation is roughly right"
    : `It was assumed that the sensors are ${near} m apart rather than ${far} m`;
  const isShown = chosen.scene - rival.scene > sceneOdds(CONFIRMING_SCENE_SCORE);
  const grounds = isShown && isPlausible(features, rival)
    ? "The rest of the scene fits this one better."
    : `${assumption}${isShown ? ", and the rest of the scene agrees" : ""}.`;
  return { level: "weak", reason: `${tie} ${grounds} To be sure, ${MORE_POSES}.` };
}

/** Whether the data rule a rival out, or else `initial` or a baseline that no rig is likely to have. */
function isRuledOut(features: BoardFeatures, rival: Weighed, first: Weighed): boolean {
  const { initial } = features;
  if (isTooFar(features, rival)) return true;
  const mayAssume = initial?.cameraFromLidar || initial?.translation ||
    !isPlausible(features, rival);
  const assumed = first.assumed - rival.assumed;
  return oddsOf(first) - oddsOf(rival) - (mayAssume ? 0 : Math.max(0, assumed)) > DECISIVE;
}

/** Why the likeliest reading may be wrong although no other comes near it. */
function doubtOf(features: BoardFeatures, chosen: Weighed): string | undefined {
  const { maxBaseline = DEFAULT_MAX_BASELINE } = features;
  const apart = `The match puts the sensors ${norm(chosen.pose.translation).toFixed(2)} m apart`;
  if (isTooFar(features, chosen)) {
    return `${apart}, beyond maxBaseline. Raise that if it is so, and add poses.`;
  }
  const isBare = !chosen.pairs.some(({ scanned }) => isPlaced(scanned));
  const hasWholeSurface = chosen.pairs.some(({ scanned }) => scanned.anchor === "surface");
  if (isBare && oddsOf(chosen) < MIN_ODDS || hasWholeSurface && chosen.poses < ENOUGH_POSES) {
    return "The clouds show only the plane that the pattern lies on, and a room has many planes. " +
      "Record five or more differently tilted poses, or give target.boardSize.";
  }
  const { sceneScore: score = USUAL_SCENE_SCORE } = chosen;
  const allowed = score < USUAL_SCENE_SCORE ? UNSUPPORTED_BASELINE : UNCONFIRMED_BASELINE;
  const isUnconfirmed = chosen.poses < ONE_POSE && score < CONFIRMING_SCENE_SCORE &&
    baselineOf(features, chosen.pose) > allowed * maxBaseline;
  if (isUnconfirmed) {
    return `${apart}, as an image and a cloud of different moments would, and the rest of the ` +
      `scene does not confirm it. Check the pairing; then ${MORE_POSES}.`;
  }
  return oddsOf(chosen) > MIN_ODDS
    ? undefined
    : "What was matched in the clouds looks too little like the board to be sure of. " +
      "Add differently tilted poses, or give target.boardSize or a crop box.";
}

function whyUnmatched({ candidates }: BoardFrame): string {
  return candidates.some(({ score }) => score > BOARD_LIKE)
    ? "the cloud shows something like the board, but not where the image and the other frames " +
      "put it; check that image and cloud show the same moment"
    : "nothing in the cloud looks like the board, or lies where the image and the other frames " +
      "put it; check that the LiDAR sees the board, and that image and cloud show the same moment";
}

/** A match, with the log odds of its reading and whether further frames could still overturn it. */
export interface WeighedMatch {
  readonly match: BoardMatch;
  readonly odds: number;
  /** Three different poses agree, or all that there are; and no doubt is left. */
  readonly isSure: boolean;
  readonly hasEnoughPoses: boolean;
}

/** Nothing if no candidate proposes a pose. */
export function weighMatch(features: BoardFeatures): WeighedMatch | undefined {
  const [first, ...others] = rankReadings(features);
  if (!first) return undefined;
  const tied = [
    first,
    ...others.filter((other) => !isRuledOut(features, other, first)),
  ];
  // Among equals the upright one is the best guess, though no more than a guess.
  const chosen = minBy(tied, (reading) => Z_UP.cost(reading.pose) - oddsOf(reading))!;
  const rivals = tied.filter((reading) => reading !== chosen);
  const doubt = doubtOf(features, chosen);
  const findings: Finding[] = doubt ? [{ level: "bad", reason: doubt }] : [];
  const alternatives = rivals.map(({ pose }) => pose);
  const beaten = others.filter((other) =>
    pairsSameBoards(first, other)
      ? SUPPORT_ODDS * (first.support - other.support) < DECISIVE
      : first.boards - other.boards < DECISIVE && !isTooFar(features, other)
  );
  if (rivals.length > 0) {
    const kind = rivals.every((rival) => pairsSameBoards(chosen, rival))
      ? "The target's symmetry allows other poses"
      : "Other poses fit the clouds about as well";
    const listed = rivals.slice(0, CHECKED_READINGS).map((rival) => describePose(rival, chosen));
    findings.push({
      level: "bad",
      reason: `${kind}, and the rest of the scene cannot tell which is right: ${
        listed.join("; or ")
      }. To decide, ${MORE_POSES}.`,
    });
  } else if (beaten.length > 0 && !doubt) {
    const symmetric = beaten.find((other) =>
      pairsSameBoards(first, other) && other.support > first.support - 1 / SUPPORT_ODDS
    );
    const shown = new Set([
      symmetric ?? beaten[0],
      beaten.find((other) => !pairsSameBoards(first, other)),
    ]);
    for (const rival of shown) if (rival) findings.push(groundsAgainst(features, chosen, rival));
  }

  const failures = unmatchedFrames(features.frames, chosen.pairs, whyUnmatched);
  if (failures.length > 0 && chosen.poses < ENOUGH_POSES) {
    // Where some frames are mispaired, two others may agree only loosely, and one of them be wrong.
    const placed = chosen.pairs.filter(({ scanned }) => isPlaced(scanned));
    alternatives.push(...thin(placed, 2).map((pair) => poseFromPairs([pair], chosen.pose)));
  }
  const { pairs, pose } = chosen;
  return {
    match: { pairs, rough: pose, failures, findings, alternatives },
    odds: oddsOf(chosen),
    hasEnoughPoses: chosen.poses > ENOUGH_POSES,
    isSure: findings.every(({ level }) => level !== "bad") &&
      (chosen.poses > ENOUGH_POSES || pairs.length === features.frames.length),
  };
}

/** Pairs each image's board with one of its scan's candidates, with no initial guess. */
export function matchBoards(features: BoardFeatures): BoardMatch {
  const weighed = weighMatch(features);
  if (weighed) {
    const { match, hasEnoughPoses } = weighed;
    if (hasEnoughPoses || features.target.boardSize) return match;
    const pairs = match.pairs.map((pair) => withoutDisputedSides(pair, match.rough));
    if (pairs.every((pair, k) => pair === match.pairs[k])) return match;
    const reason =
      "The board's outline in the image is not the size that the LiDAR finds, so some of its " +
      "sides were not used. Add poses, or give target.boardSize.";
    return { ...match, pairs, findings: [...match.findings, { level: "weak", reason }] };
  }
  const why = (): string =>
    "the cloud shows no free-standing board, and no pattern in its intensity. A pattern on a " +
    "wall or a large plate needs five or more differently tilted poses, or target.boardSize";
  throw new NoResultError([...features.failures, ...unmatchedFrames(features.frames, [], why)]);
}
