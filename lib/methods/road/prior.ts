/** What is known of the translation before the data are looked at. */
import { apply, type Mat3 } from "../../geometry/matrix3.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { norm, scale, subtract, type Vec3 } from "../../geometry/vector.ts";
import type { RoadFeatures } from "./extract.ts";

/** A point of the cloud's frame is expected at `translation` in the camera's, to within `sigma`. */
export interface TranslationGuess {
  readonly translation: Vec3;
  readonly sigma: number;
  /** That point. Default: the frame's origin. */
  readonly of?: Vec3;
}

/** In metres. A tape is good to a decimetre or so. Without one the sensors are taken to be close, if the LiDAR's place is known. */
export const TRANSLATION_SIGMA = { measured: 0.1, unknown: 0.5, unplaced: 1 };
/** In metres: longer than a lorry. A translation beyond it is in another unit. */
const MAX_TRANSLATION = 20;

export function isInMillimetres(translation: Vec3): boolean {
  return norm(translation) > MAX_TRANSLATION;
}

export function givenTranslation({ initial }: Pick<RoadFeatures, "initial">): Vec3 | undefined {
  return initial?.translation ?? initial?.cameraFromLidar?.translation;
}

export function translationGuess(
  features: Pick<RoadFeatures, "initial" | "layout">,
): TranslationGuess {
  const given = givenTranslation(features);
  if (given) {
    return {
      translation: scale(given, isInMillimetres(given) ? 1e-3 : 1),
      sigma: TRANSLATION_SIGMA.measured,
    };
  }
  const { lidarOrigin, originFrom } = features.layout ?? {};
  const sigma = originFrom === "ground" ? TRANSLATION_SIGMA.unplaced : TRANSLATION_SIGMA.unknown;
  return { translation: [0, 0, 0], sigma, of: lidarOrigin };
}

/** The pose with this rotation that meets the guess. */
export function guessedPose(
  { translation, of = [0, 0, 0] }: TranslationGuess,
  rotation: Mat3,
): CameraFromLidar {
  return { rotation, translation: subtract(translation, apply(rotation, of)) };
}
