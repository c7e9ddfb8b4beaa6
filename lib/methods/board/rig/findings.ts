/** What the joint fit says of each sensor of a rig. The first camera and LiDAR get the usual checks besides. */
import { weakest } from "../../../estimation/covariance.ts";
import { median, rms, sum } from "../../../estimation/statistics.ts";
import {
  checkRangeOffset,
  checkReprojection,
  millimetres,
  present,
} from "../../../fitting/diagnosis.ts";
import { isGross, type JointFit } from "../../../fitting/joint_fit.ts";
import { RAY_ERROR, rayError } from "../../../fitting/lens_diagnosis.ts";
import { preferredCamera } from "../../../fitting/readout.ts";
import { emitCorners } from "../../../fitting/residuals/corners.ts";
import { degrees } from "../../../geometry/angle.ts";
import { type Finding, SIGMA_LIMITS } from "../../../recording/estimate.ts";
import { describeSensor, type RigPoses, type Sensor } from "../../../recording/sensors.ts";
import type { RigMatch } from "./match.ts";
import { fittedSensors } from "./model.ts";

/** So many poses check each other. */
const ENOUGH_VIEWS = 3;
/** Cameras that see one board disagree if the joint fit leaves more than this, in pixels, beyond twice their own error. */
const SHARED_REPROJECTION = { weak: 1, bad: 3 };

function about(sensor: Sensor, finding: Finding | undefined): Finding | undefined {
  return finding && { ...finding, reason: `For ${describeSensor(sensor)}: ${finding.reason}` };
}

function checkFurtherLens(fit: JointFit, camera: number): Finding | undefined {
  const { isRefined, camera: given } = fit.rig.cameras[camera];
  if (isRefined || !isGross(fit.belief, fit.layout.cameras[camera].lens.suspects)) return undefined;
  const angle = rayError(fit, [given, preferredCamera(fit, camera)], camera);
  return angle < RAY_ERROR.weak ? undefined : {
    level: angle > RAY_ERROR.bad ? "bad" : "weak",
    reason:
      `The frames prefer intrinsics whose rays are up to ${
        degrees(angle).toFixed(1)
      }° from the given ones. ` +
      "Check that they are this camera's, or set refineIntrinsics (--refine-intrinsics).",
  };
}

/** The cameras of a view share one pose of the board, so one that saw it at another moment fits badly. */
function checkSharedViews(fit: JointFit, { pairs: views }: RigMatch): Finding | undefined {
  const misses = views.flatMap(({ index, sightings }, view) => {
    if (sightings.length < 2) return [];
    const excess = fit.rig.views[view].corners.map((corners, k) => {
      const errors: number[] = [];
      emitCorners(fit, { view, corners }, ({ error }) => errors.push(error));
      return Math.SQRT2 * rms(errors) - 2 * sightings[k].seen.rmsPixels;
    });
    return [{ index, pixels: Math.max(...excess) }];
  });
  const off = misses.filter(({ pixels }) => pixels > SHARED_REPROJECTION.weak);
  if (off.length === 0) return undefined;
  const worst = Math.max(...off.map(({ pixels }) => pixels));
  return {
    level: median(misses.map(({ pixels }) => pixels)) > SHARED_REPROJECTION.bad ? "bad" : "weak",
    reason:
      `The cameras disagree on the board by up to ${worst.toFixed(1)} px in frames ${
        off.map(({ index }) => index).join(", ")
      }. ` +
      "Check that it stood still between their exposures, and check their intrinsics.",
  };
}

/** The least certain of the poses that the result gives by name. The first camera's is judged with every result. */
function checkUncertainty({ pairs }: RigPoses): Finding[] {
  const firstLidar = pairs.find(({ from }) => from.kind === "lidar")!.from;
  const named = pairs.filter(({ to, from }) => from === firstLidar || to === firstLidar).slice(1);
  return named.flatMap(({ to, from, covariance }): Finding[] => {
    const [rotation, translation] = (["rotation", "translation"] as const).map((part) =>
      weakest(covariance, part).sigma
    );
    const level = (["good", "weak"] as const).find((one) =>
      rotation <= SIGMA_LIMITS.rotation[one] && translation <= SIGMA_LIMITS.translation[one]
    ) ?? "bad";
    if (level === "good") {
      return [];
    }
    const reason =
      `The pose between ${describeSensor(to)} and ${describeSensor(from)} is uncertain by ${
        degrees(rotation).toFixed(2)
      }° ` +
      `and ${millimetres(translation, 1)} (1σ). Add differently tilted poses that link them.`;
    return [{ level, reason }];
  });
}

export function checkRig(fit: JointFit, match: RigMatch, poses: RigPoses): Finding[] {
  const { weights: { outliers, repeats }, layout } = fit;
  const ofSensors = fittedSensors(match).flatMap((sensor, place) => {
    const shown = match.pairs.map(({ sightings, scans }, view) => ({
      seen: sightings.filter((one) => one.sensor === sensor).map(({ seen }) => seen),
      isLinked: [...sightings, ...scans].some((one) => one.sensor === sensor) &&
        (!outliers.includes(view) || sightings.length > 1 && place < layout.cameras.length),
    }));
    const count = Math.round(
      sum(shown.map(({ isLinked }, view) => isLinked ? 1 / repeats[view] : 0)),
    );
    const lidar = place - layout.cameras.length;
    const few: Finding = {
      level: count === 0 ? "bad" : "weak",
      reason: `It shares ${
        ["no pose", "one pose", "two poses"][count]
      } of the board with other sensors, so a flaw cannot show. Three or more poses check each other.`,
    };
    return [
      count < ENOUGH_VIEWS ? few : undefined,
      ...place > 0 && lidar < 0
        ? [
          checkFurtherLens(fit, place),
          checkReprojection(shown.flatMap(({ seen }) => seen.map(({ rmsPixels }) => rmsPixels))),
        ]
        : [],
      lidar > 0
        ? checkRangeOffset({ ...fit, layout: { ...layout, lidars: [layout.lidars[lidar]] } })
        : undefined,
    ].map((finding) => about(match.sensors[sensor], finding));
  });
  return present([...ofSensors, checkSharedViews(fit, match), ...checkUncertainty(poses)]);
}
