/** What a joint fit says about the intrinsics. */
import { type Spread, spreadOf } from "../estimation/covariance.ts";
import { median, thin } from "../estimation/statistics.ts";
import { degrees, radians } from "../geometry/angle.ts";
import { type Camera, unproject } from "../geometry/camera.ts";
import { angleBetween, type Vec2 } from "../geometry/vector.ts";
import type { Finding } from "../recording/estimate.ts";
import { errorWithout, isSmall, millimetres } from "./diagnosis.ts";
import { errorOf, isGross, type JointFit } from "./joint_fit.ts";
import { sixFrom } from "./layout.ts";
import { imageGrid } from "./lens_prior.ts";
import { preferredCamera, type Readout } from "./readout.ts";

/** The angle between the given and the preferred camera's rays above which the given one is doubtful, and unusable. */
export const RAY_ERROR = { weak: radians(0.7), bad: radians(3) };
/** Refining is worth a remark if it divides an uncertainty by this. */
const WORTHWHILE = 1.5;

const REFINE = "refineIntrinsics (--refine-intrinsics)";

/** The angle between two cameras' rays: the greatest where the target was seen, or else the usual one over the image. */
export function rayError({ rig }: JointFit, cameras: readonly Camera[], place = 0): number {
  const seen = rig.views.flatMap(({ corners, scans }) => [
    ...corners.flatMap((own) => own.camera === place ? own.pixels : []),
    ...scans.flatMap(({ pixels = [] }) => pixels.map(({ parts }) => parts[0].pixel)),
  ]);
  const angleAt = (pixel: Vec2): number => {
    const [a, b] = cameras.map((camera) => unproject(camera, pixel));
    return a && b ? angleBetween(a, b) : 0;
  };
  return Math.max(
    ...thin(seen, 100).map(angleAt),
    median(imageGrid(cameras[0]).map(({ pixel }) => angleAt(pixel))),
  );
}

function describeCamera({ fx, cx, cy, distortion }: Camera): string {
  return `f ${fx.toFixed(0)} px, centre (${cx.toFixed(0)}, ${cy.toFixed(0)}), k1 ${
    (distortion[0] ?? 0).toFixed(2)
  }`;
}

function spreadInWords({ rotation, translation }: Spread): string {
  return `${degrees(rotation).toFixed(2)}° and ${millimetres(translation, 1)}`;
}

/** What refining would gain, in words, if that is worth it. */
function gainOfRefining(fit: JointFit): string | undefined {
  const pose = sixFrom(fit.layout.lidars[0].pose);
  const [now, refined] = [fit, { ...fit, reported: fit.belief.mean }].map((one) =>
    spreadOf(errorOf(one, pose))
  );
  const gain = Math.max(now.rotation / refined.rotation, now.translation / refined.translation);
  return gain < WORTHWHILE
    ? undefined
    : `${REFINE} would take the uncertainty from ${spreadInWords(now)} to about ${
      spreadInWords(refined)
    }.`;
}

function checkGiven(fit: JointFit, given: Camera): Finding | undefined {
  const { lens } = fit.layout.cameras[0];
  const gain = gainOfRefining(fit);
  if (isGross(fit.belief, lens.suspects)) {
    const preferred = preferredCamera(fit);
    const angle = rayError(fit, [given, preferred]);
    const isSure = isSmall(errorOf(fit, sixFrom(fit.layout.lidars[0].pose)));
    const level = angle > RAY_ERROR.bad
      ? "bad"
      : angle > RAY_ERROR.weak || !isSure && gain
      ? "weak"
      : "good";
    const comparison = `${describeCamera(preferred)} to the given ${describeCamera(given)}: up to ${
      degrees(angle).toFixed(1)
    }° apart.`;
    if (level === "good") {
      return gain
        ? { level, reason: `The frames prefer the intrinsics ${comparison} Setting ${gain}` }
        : undefined;
    }
    return {
      level,
      reason:
        `The intrinsics do not fit the frames, which prefer ${comparison} Check that they are this camera's, and whether the images are rectified already. ` +
        (gain ? `Setting ${gain}` : `Or set ${REFINE}.`),
    };
  }
  if (given.sigma) return undefined;
  const unaided = errorWithout(fit, lens.suspects);
  const spread = spreadOf(unaided);
  const assumed = spreadOf(
    errorOf(
      fit,
      sixFrom(fit.layout.lidars[0].pose),
      fit.posterior.withExact(fit.belief, lens.columns),
    ),
  );
  const matters =
    Math.max(spread.rotation / assumed.rotation, spread.translation / assumed.translation) >
      WORTHWHILE;
  const isOnlyDoubt = isSmall(errorOf(fit, sixFrom(fit.layout.lidars[0].pose)));
  return isSmall(unaided) || !matters && !isOnlyDoubt ? undefined : {
    level: "weak",
    reason:
      `These frames cannot confirm the intrinsics, whose errors could move the pose by ${
        spreadInWords(spread)
      }. ` +
      "State how well they are known in camera.sigma (--camera-sigma), or add frames with the target near the image's edges and corners.",
  };
}

export function checkIntrinsics(fit: JointFit, { camera, lens }: Readout): Finding | undefined {
  if (!lens) return checkGiven(fit, camera);
  return {
    level: "good",
    reason:
      `The intrinsics ${lens.terms.join(", ")} were estimated, and the uncertainty covers them. ` +
      `The focal length is ${camera.fx.toFixed(1)} ± ${
        (camera.fx * lens.sigmas[0]).toFixed(1)
      } px.`,
  };
}
