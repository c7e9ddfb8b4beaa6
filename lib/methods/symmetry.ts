/** Choosing between poses that a target's symmetry makes equally good. */
import { degrees } from "../geometry/angle.ts";
import { rotationDistance } from "../geometry/rotation.ts";
import type { CameraFromLidar } from "../geometry/transform.ts";
import { distance } from "../geometry/vector.ts";
import type { Finding } from "../recording/estimate.ts";
import type { InitialGuess } from "../recording/recording.ts";

/** A rival's baseline speaks against it if so many times the other, plus a match's error in metres. */
export const BASELINE_RATIO = 2;
export const BASELINE_MARGIN = 0.15;

export interface Grounds<Reading> {
  readonly initial?: InitialGuess;
  /** A reading that other evidence singles out, and that evidence in words. */
  readonly shown?: { readonly reading: Reading; readonly by: string };
  /**
   * The last resort: an assumption in words, and how far a pose is from it. Below `convincing`, that
   * cost makes the other readings physically implausible. Otherwise the assumption is a guess.
   */
  readonly usual: {
    readonly that: string;
    cost(pose: CameraFromLidar): number;
    readonly convincing?: number;
  };
}

/** A 2D LiDAR stands upright more often than not. But many hang upside down, so this never convinces. */
export const Z_UP: Grounds<never>["usual"] = {
  that: "the LiDAR's z axis points up in the image",
  cost: ({ rotation }) => rotation[1][2],
};

/** Picks one of several readings, and says on what grounds. */
export function breakTie<Reading extends { readonly pose: CameraFromLidar }>(
  tied: readonly Reading[],
  { initial = {}, shown, usual }: Grounds<Reading>,
): [Reading, Finding] {
  const apart = Math.max(
    ...tied.map(({ pose }) => rotationDistance(pose.rotation, tied[0].pose.rotation)),
  );
  const tie = `The target's symmetry allows poses ${degrees(apart).toFixed(0)}° apart.`;
  const assumed = (what: string): Finding => ({
    level: "weak",
    reason:
      `${tie} It was assumed that ${what}. To be sure, add a differently tilted pose or give initial.cameraFromLidar.`,
  });
  const ranked = (cost: (pose: CameraFromLidar) => number): [Reading, number, number] => {
    const [first, second] = tied.toSorted((a, b) => cost(a.pose) - cost(b.pose));
    return [first, cost(first.pose), cost(second.pose)];
  };

  const guess = initial.cameraFromLidar;
  if (guess) {
    return [ranked(({ rotation }) => rotationDistance(rotation, guess.rotation))[0], {
      level: "good",
      reason: `${tie} The one nearest to initial was taken.`,
    }];
  }
  if (shown) {
    return [shown.reading, { level: "good", reason: `${tie} ${shown.by} decided between them.` }];
  }
  const [closest, near, far] = ranked(({ translation }) =>
    distance(translation, initial.translation ?? [0, 0, 0])
  );
  if (far > BASELINE_RATIO * near + BASELINE_MARGIN) {
    return [
      closest,
      assumed(
        initial.translation
          ? "initial.translation is roughly right"
          : `the sensors are ${near.toFixed(2)} m apart rather than ${far.toFixed(2)} m`,
      ),
    ];
  }
  const [likeliest, cost] = ranked(usual.cost);
  const isConvincing = cost < (usual.convincing ?? -Infinity);
  return [likeliest, { ...assumed(usual.that), level: isConvincing ? "weak" : "bad" }];
}

/** The poses that a tie leaves open: all of them if it was broken by a guess, and else none. */
export function leftOpen(
  tied: readonly { readonly pose: CameraFromLidar }[],
  findings: readonly Finding[],
): CameraFromLidar[] {
  return findings.some(({ level }) => level === "bad") ? tied.map(({ pose }) => pose) : [];
}
