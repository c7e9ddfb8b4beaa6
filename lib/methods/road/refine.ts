/** From the search's highest peaks to one pose on all frames. */
import { mahalanobisSquared, widen } from "../../estimation/covariance.ts";
import { inverted, plus, product, transposed } from "../../estimation/small_matrix.ts";
import { mean } from "../../estimation/statistics.ts";
import { type CameraFromLidar, perturb, poseDelta } from "../../geometry/transform.ts";
import { subtract } from "../../geometry/vector.ts";
import { align, type Alignment, type AlignmentModel } from "./align.ts";
import { LEAD, type Rival, rivalsOf } from "./cross_checks.ts";
import { evidenceFor } from "./evidence.ts";
import { GUESS_GATE } from "./model.ts";
import { guessedPose, type TranslationGuess } from "./prior.ts";
import { isSamePeak, type Peak } from "./search.ts";

/** At most so many peaks are refined. */
const REFINED_PEAKS = 3;

export interface Refined {
  /** The highest peak. */
  readonly top: Alignment;
  /** The peaks beside it that score alike. */
  readonly shoulders: readonly Rival[];
}

/** Climbs from the highest peak and from those beside it, since more frames may rank them anew. */
export function refine(model: AlignmentModel, [winner, ...others]: readonly Peak[]): Refined {
  const rivals = rivalsOf(winner, others);
  const alike = others.filter((_, k) => !rivals[k].isDistinct && rivals[k].lead < LEAD.least);
  const climbs = [winner, ...alike].slice(0, REFINED_PEAKS).map(({ pose, skews }) =>
    align(model, { pose, skews: model.frames.map(() => mean(skews)) }, [1, 0])
  ).sort((a, b) => b.score - a.score);
  const [top, ...lower] = climbs.filter(({ pose }, k) =>
    climbs.slice(0, k).every((higher) => !isSamePeak(higher.pose, pose))
  );
  const chance = lower.length > 0 ? evidenceFor(model, top).chance : 1;
  const shoulders = lower.map(({ pose, score }) => ({
    delta: poseDelta(top.pose, pose),
    lead: (top.score - score) / chance,
    isDistinct: false,
  }));
  return { top, shoulders };
}

/**
 * Weighs a pose against the guess of its translation, as a Kalman update. The climb cannot do
 * that: it stays on whichever bump of a flat valley it is on, however little that bump proves.
 * A guess that the data contradict is ignored.
 */
export function withGuess(
  guess: TranslationGuess,
  { pose, covariance }: { pose: CameraFromLidar; covariance: number[][] },
): { cameraFromLidar: CameraFromLidar; covariance: number[][] } {
  const cross = covariance.map((row) => row.slice(3));
  const innovation = cross.slice(3).map((row, i) => row.with(i, row[i] + guess.sigma ** 2));
  const miss = subtract(guessedPose(guess, pose.rotation).translation, pose.translation);
  if (mahalanobisSquared(innovation, miss) > GUESS_GATE ** 2) {
    return { cameraFromLidar: pose, covariance };
  }
  const gain = product(cross, inverted(innovation));
  const shift = product(gain, transposed([miss])).flat();
  const narrowed = plus(covariance, product(gain, transposed(cross)), -1);
  const symmetric = narrowed.map((row, i) => row.map((value, j) => (value + narrowed[j][i]) / 2));
  // In case the guess is worse than it claims, 3σ still reach back to the data's own pose.
  return {
    cameraFromLidar: perturb(pose, shift),
    covariance: widen(symmetric, shift.map((value) => value / 3)),
  };
}
