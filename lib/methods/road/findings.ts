/** What the alignment says about the recording, and what it assumed. */
import { weakest } from "../../estimation/covariance.ts";
import { median } from "../../estimation/statistics.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import type { PoseError } from "../../geometry/transform.ts";
import { distance, norm } from "../../geometry/vector.ts";
import type { Finding, Fit } from "../../recording/estimate.ts";
import type { BestSolution } from "./best.ts";
import { isCrossChecked, LEAD, Z_SCORE } from "./cross_checks.ts";
import type { RoadFeatures } from "./extract.ts";
import type { CloudLayout } from "./layout.ts";
import { whyNoLines } from "./lines.ts";
import type { LineBatch } from "./match.ts";
import { GUESS_GATE, type MotionOptions } from "./model.ts";
import { givenTranslation, isInMillimetres, TRANSLATION_SIGMA, translationGuess } from "./prior.ts";
import type { Cue } from "./score.ts";

/** A frame backs a pose if its edges line up this many standard deviations above chance. */
const BACKING_Z_SCORE = 2;
/** The share of the frames that has to back it. */
const BACKING_SHARE = 0.6;
/** Fewer frames than this cannot check each other. */
const ENOUGH_FRAMES = 4;
/** A pose this far from the initial one is worth a remark. */
const FAR_FROM_INITIAL = radians(5);
/** The lane lines agree with a pose within this angle. */
const LINES_AGREE = radians(2);

/** In metres. A translation this far from the given one is worth a remark. */
const FAR_FROM_GIVEN = GUESS_GATE * TRANSLATION_SIGMA.measured;
/** A cue disagrees if it alone would move the pose this far, in radians or metres. */
const CUES_DISAGREE = { rotation: radians(0.5), translation: 0.04 };
/** In m/s. A slower speed is within what the estimate scatters by. */
const STANDSTILL = 2;

/** In metres. With a larger σ from the data, a guess that is a metre off would go unnoticed. */
const UNDETERMINED = 0.5;

const CUE_NAMES: Record<Cue, string> = {
  edges: "depth edges",
  paint: "paint",
  intensity: "intensity",
};

function remark(reason: string): Finding {
  return { level: "good", reason };
}

function apart(delta: readonly number[]): PoseError {
  return { rotation: Math.hypot(...delta.slice(0, 3)), translation: Math.hypot(...delta.slice(3)) };
}

function againstChance({ zScore, perFrame, cues }: BestSolution): Finding[] {
  const findings: Finding[] = [];
  const backers = perFrame.filter((value) => value > BACKING_Z_SCORE).length;
  if (zScore < Z_SCORE.clear) {
    // A search can lift one cue this far above chance, but hardly two at the same pose.
    const isCredible = zScore > Z_SCORE.chance && cues.filter(({ shift }) => shift).length > 1;
    findings.push({
      level: isCredible ? "weak" : "bad",
      reason:
        `The cloud and the image line up only ${
          zScore.toFixed(1)
        } standard deviations better than by chance, and a sure match has ${Z_SCORE.clear}. ` +
        "Record streets with poles, parked cars and lane paint in daylight, and check the intrinsics and that images and clouds are paired.",
    });
  } else if (backers < BACKING_SHARE * perFrame.length) {
    findings.push({
      level: "weak",
      reason:
        `Only ${backers} of ${perFrame.length} frames support this pose. Check that each image is paired with its own cloud, and that the mount did not move.`,
    });
  }
  if (perFrame.length < ENOUGH_FRAMES) {
    findings.push({
      level: "weak",
      reason: "Fewer than four frames cannot check each other. Add frames from different places.",
    });
  }
  return findings;
}

function againstRivals({ rivals }: BestSolution): Finding[] {
  const rival = rivals.at(0);
  if (!rival || rival.lead > LEAD.clear) return [];
  return [{
    level: rival.lead < LEAD.ambiguous ? "bad" : "weak",
    reason: `Another pose, ${formatApart(rival.delta)} away, scores only ${
      rival.lead.toFixed(1)
    } standard deviations less. Add frames from different places.`,
  }];
}

function formatApart(delta: readonly number[]): string {
  const { rotation, translation } = apart(delta);
  return `${degrees(rotation).toFixed(2)}° and ${(1000 * translation).toFixed(0)} mm`;
}

function amongCues({ cues }: BestSolution): Finding[] {
  const each = cues.map(({ cue, zScore }) => `${CUE_NAMES[cue]} ${zScore.toFixed(1)}`).join(", ");
  const findings = [
    remark(
      `How well each kind of evidence lines up, in standard deviations above chance: ${each}.`,
    ),
  ];
  const backers = cues.filter(({ shift }) => shift);
  if (backers.length > 0 && !isCrossChecked(cues)) {
    const names = backers.map(({ cue }) => CUE_NAMES[cue]).join(" and ");
    findings.push({
      level: "weak",
      reason: `The pose rests on ${names} alone, and no other cue checks it.`,
    });
  }
  for (const { cue, shift } of backers) {
    const { rotation, translation } = apart(shift!);
    if (rotation < CUES_DISAGREE.rotation && translation < CUES_DISAGREE.translation) continue;
    findings.push({
      level: "weak",
      reason: `The ${CUE_NAMES[cue]} alone would move the pose by ${
        formatApart(shift!)
      }. The uncertainty allows for that.`,
    });
  }
  return findings;
}

function ofIntrinsics({ camera }: RoadFeatures): Finding[] {
  if (camera.sigma) return [];
  return [{
    level: "weak",
    reason:
      "A drive cannot confirm the intrinsics, and their errors pass into the pose. The uncertainty holds only if they are good to 0.2 %. State how well they are known in camera.sigma.",
  }];
}

/** What the data leave open, only the guess holds, and nothing checks that. */
function againstGuess({ dataCovariance }: BestSolution): Finding[] {
  const { sigma } = weakest(dataCovariance, "translation");
  if (sigma < TRANSLATION_SIGMA.measured) return [];
  return [{
    level: sigma > UNDETERMINED ? "bad" : "weak",
    reason: `The data alone leave the translation uncertain by ${
      (1000 * sigma).toFixed(0)
    } mm, so in one direction it rests on its initial guess. Add frames with things close to the vehicle.`,
  }];
}

function againstStart({ cameraFromLidar }: BestSolution, features: RoadFeatures): Finding[] {
  const given = givenTranslation(features);
  const rotation = features.initial?.cameraFromLidar?.rotation;
  const turned = rotation ? rotationDistance(rotation, cameraFromLidar.rotation) : 0;
  const shifted = given
    ? distance(translationGuess(features).translation, cameraFromLidar.translation)
    : 0;
  return [
    given && isInMillimetres(given) &&
    `The initial translation is ${
      norm(given).toFixed(0)
    } long, so it was read as millimetres. Give it in metres.`,
    turned > FAR_FROM_INITIAL &&
    `The pose found is ${degrees(turned).toFixed(0)}° from initial.cameraFromLidar.`,
    shifted > FAR_FROM_GIVEN &&
    `The translation found is ${shifted.toFixed(2)} m from the initial one.`,
  ].flatMap((reason) => reason ? [remark(reason)] : []);
}

function originInWords({ lidarOrigin, originFrom }: CloudLayout): string {
  const place = `(${lidarOrigin.map((value) => value.toFixed(2)).join(", ")}) m`;
  return {
    frame: "the clouds are in the LiDAR's own coordinates",
    stated: `the LiDAR stands at ${place}, as stated`,
    rings: `the clouds are in another frame, in which their rings put the LiDAR at ${place}`,
    ground:
      `the clouds are in a vehicle's frame, since the ground passes through their origin, and the LiDAR is guessed to stand at ${place}`,
  }[originFrom];
}

function ringsInWords({ frames, layout }: RoadFeatures): string {
  if (layout?.scanPattern === "unstructured") {
    return `they have no rings${
      layout.isPatternStated ? ", as stated" : ""
    } (a solid-state LiDAR, or several merged), so neighbours are found by direction`;
  }
  const sources = Map.groupBy(frames, ({ rowSource = "ring field" }) => rowSource);
  return [...sources].map(([source, { length }]) => {
    const words = source === "strips"
      ? "the rings could not be told apart, so neighbours are found by direction"
      : `the rings come from the ${source}`;
    return sources.size > 1 ? `in ${length} of ${frames.length} frames ${words}` : words;
  }).join("; ");
}

function motionInWords(
  { speeds }: BestSolution,
  { layout }: RoadFeatures,
  options: MotionOptions,
): string {
  const { motionCompensated, speed, exposureDelay = 0 } = options;
  if (motionCompensated) return "the clouds are motion-compensated, as stated";
  if (layout?.scanPattern === "unstructured") {
    return "the rig stood still or the clouds are motion-compensated, since their returns cannot be timed";
  }
  const usual = speed ?? median(speeds);
  if (Math.abs(usual) < STANDSTILL) {
    return "the sweeps show little or no motion, so the rig was slow or they are motion-compensated";
  }
  const when = exposureDelay === 0 ? "as" : `${(1000 * exposureDelay).toFixed(0)} ms after`;
  return `the vehicle moves at ${
    usual.toFixed(1)
  } m/s along the camera's axis, and the image is exposed ${when} the beam crosses that axis ` +
    `(each millisecond of error there moves the pose by ${Math.abs(usual).toFixed(0)} mm)`;
}

function assumptions(
  solution: BestSolution,
  features: RoadFeatures,
  options: MotionOptions,
): Finding {
  const { frames, layout } = features;
  const groundless = frames.filter(({ hasGround }) => hasGround === false).length;
  const parts = [
    layout && originInWords(layout),
    ringsInWords(features),
    groundless > 0 && `${groundless} of ${frames.length} frames show no ground, and so no paint`,
    frames.every(({ contrasts }) => !contrasts?.length) && "there is no intensity",
    motionInWords(solution, features, options),
  ];
  return remark(`Assumed: ${parts.filter(Boolean).join("; ")}.`);
}

export function describeRoadFit(
  solution: BestSolution,
  { lines: { lines, frameCount } = { lines: [], frameCount: 0 }, features, options }: {
    lines?: LineBatch;
    features: RoadFeatures;
    options: MotionOptions;
  },
): Fit {
  const { cameraFromLidar, covariance, perFrame } = solution;
  const agreeing = lines.find((one) =>
    rotationDistance(one.cameraFromLidar.rotation, cameraFromLidar.rotation) < LINES_AGREE
  );
  const frames = features.frames.map((frame, k) => {
    const reason = `lines up ${perFrame[k].toFixed(1)} σ above chance`;
    if (k >= frameCount) return { index: frame.index, reason };
    const pairs = agreeing?.members.find(({ index }) => index === frame.index)?.pairs;
    const lanes = pairs ? `${pairs.length} lines` : `passed over for lines: ${whyNoLines(frame)}`;
    return { index: frame.index, reason: `${reason}; ${lanes}` };
  });
  const findings = [
    ...againstChance(solution),
    ...againstRivals(solution),
    ...amongCues(solution),
    ...againstGuess(solution),
    ...ofIntrinsics(features),
    ...againstStart(solution, features),
    assumptions(solution, features, options),
  ];
  return { cameraFromLidar, covariance, frames, findings };
}
