/** Chooses a lens model and its terms: sound over the whole image, good on left-out views, and simple. */
import { indices, minBy, sum } from "../estimation/statistics.ts";
import { radians } from "../geometry/angle.ts";
import { type Camera, project } from "../geometry/camera.ts";
import type { LensTerm } from "../geometry/lens.ts";
import { lenses } from "../geometry/lenses/registry.ts";
import type { Vec2 } from "../geometry/vector.ts";

/** How far off the axis a fisheye is checked. Beyond its image circle a picture is black. */
const WIDEST_ANGLE = radians(100);
const ANGLE_STEP = radians(1);
/**
 * Between which factors distortion may change the magnification along a radius. Real lenses stay
 * within them; a polynomial that leaves them is running away outside the corners that it was fitted to.
 */
const MAGNIFICATION: Vec2 = [0.15, 1.8];
/** A lens that sees less than this off its axis is no fisheye, whichever polynomial fits. */
const LEAST_FISHEYE_ANGLE = radians(50);
/** The views are left out in so many groups. With fewer views, those that remain determine no lens. */
const FOLDS = 4;
/** A simpler lens is taken if its squared error is within this factor: 1.5 % in pixels. */
const AS_GOOD = 1.03;
/** The pinhole is what other software expects, so a fisheye must be better by this factor, or simpler. */
const FISHEYE_GAIN = 1.1;
/** A lens with this factor of squared error, twice that in pixels, is out of the running. */
const MUCH_WORSE = 4;

/** The angle off the axis at the image's farthest corner; nothing if the distortion runs away before it. */
export function soundFieldAngle(camera: Camera): number | undefined {
  const { width, height, cx, cy, fx, fy } = camera;
  const corner = Math.hypot(Math.max(cx, width - cx) / fx, Math.max(cy, height - cy) / fy);
  const radius = (lens: Camera, angle: number): number =>
    (project(lens, [Math.sin(angle), 0, Math.cos(angle)])[0] - cx) / fx;
  const ideal = { ...camera, distortion: [] };
  const widest = Math.min(WIDEST_ANGLE, lenses.get(camera.model).maxAngle - 2 * ANGLE_STEP);
  let angle = 0;
  for (; angle < widest && radius(camera, angle) < corner; angle += ANGLE_STEP) {
    const [own, plain] = [camera, ideal].map((lens) =>
      radius(lens, angle + ANGLE_STEP) - radius(lens, angle)
    );
    if (!(own > MAGNIFICATION[0] * plain && own < MAGNIFICATION[1] * plain)) return undefined;
  }
  return angle;
}

/** A lens fitted to all views. */
export interface LensCandidate {
  readonly camera: Camera;
  readonly terms: readonly LensTerm[];
  /** The sum of squared reprojection errors. */
  readonly cost: number;
  /** Fits the same terms to the `kept` views, and gives that sum for the `others`, each posed afresh. */
  leftOutCost(kept: readonly number[], others: readonly number[]): number;
}

function crossValidate(candidate: LensCandidate, viewCount: number): number {
  if (viewCount < FOLDS) return candidate.cost;
  const all = indices(viewCount);
  return sum(
    indices(FOLDS).map((fold) =>
      candidate.leftOutCost(
        all.filter((k) => k % FOLDS !== fold),
        all.filter((k) => k % FOLDS === fold),
      )
    ),
  );
}

/** The simplest of the sound lenses that predict left-out views about as well as any. */
export function chooseLens<One extends LensCandidate>(
  candidates: readonly One[],
  viewCount: number,
): One | undefined {
  const sound = candidates.filter(({ camera }) => soundFieldAngle(camera) !== undefined);
  const fitting = sound.filter(({ camera }) =>
    camera.model !== "fisheye" || soundFieldAngle(camera)! > LEAST_FISHEYE_ANGLE
  );
  const leastCost = (some: readonly One[]): number => Math.min(...some.map(({ cost }) => cost));
  const allowed = leastCost(fitting) <= MUCH_WORSE * leastCost(sound) ? fitting : sound;
  const scored = allowed.filter(({ cost }) => cost <= MUCH_WORSE * leastCost(allowed))
    .map((candidate) => ({ candidate, error: crossValidate(candidate, viewCount) }));
  const [pinhole, other] = [true, false].map((isPinhole) => {
    const own = scored.filter(({ candidate }) =>
      (candidate.camera.model === "pinhole") === isPinhole
    );
    const least = Math.min(...own.map(({ error }) => error));
    return minBy(
      own.filter(({ error }) => error <= AS_GOOD * least),
      ({ candidate }) => candidate.terms.length,
    );
  });
  if (!pinhole || !other) return (pinhole ?? other)?.candidate;
  const isSimpler = other.candidate.terms.length < pinhole.candidate.terms.length &&
    other.error <= pinhole.error;
  return isSimpler || FISHEYE_GAIN * other.error < pinhole.error
    ? other.candidate
    : pinhole.candidate;
}
