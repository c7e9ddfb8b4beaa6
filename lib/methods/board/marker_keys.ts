/** A recording's marker target, checked against its other keys and against its images. */
import { InputError } from "../../errors.ts";
import { thin } from "../../estimation/statistics.ts";
import type { Recording } from "../../recording/recording.ts";
import { hasMarkers, printsOf } from "../../targets/markers/layouts.ts";
import type { Print } from "../../targets/print.ts";
import type { Image } from "../../vision/image.ts";
import { findMarkers } from "../../vision/markers/detect.ts";
import { smallestWith } from "../../vision/markers/dictionaries.ts";
import { loadMarkerDetector } from "../../vision/markers/opencv.ts";
import { LEAST_MARKERS, surveyMarkers } from "../../vision/markers/survey.ts";

/** So many images are looked at before the dictionary is doubted. */
const LOOKED_AT = 4;

/** Nothing for a chessboard, which never loads the marker detector. */
export async function printsIn({ name, target }: Recording): Promise<Print[] | undefined> {
  if (!hasMarkers(target)) {
    const stray = (["dictionary", "markers", "holes"] as const).find((key) => target[key]?.length);
    if (stray) {
      throw new InputError(
        name,
        `target.${stray} needs target.pattern: charuco, aprilgrid or markers`,
      );
    }
    return undefined;
  }
  await loadMarkerDetector();
  try {
    return printsOf(target);
  } catch (error) {
    throw error instanceof InputError ? new InputError(name, error.message) : error;
  }
}

/** Fails if the images show markers of another dictionary, and hardly any of the stated one. */
export async function checkDictionary(
  { name, frames }: Recording,
  { prints: [{ dictionary, border, markers }], chosen }: {
    prints: readonly Print[];
    chosen: readonly number[];
  },
): Promise<void> {
  const images: Image[] = [];
  for (const index of thin(chosen, LOOKED_AT)) {
    // An image that cannot be read is reported with its frame.
    const image = await frames[index].image.load().catch(() => undefined);
    if (!image) continue;
    const known = findMarkers(image, { dictionary, border }).filter(({ id }) =>
      markers.some((marker) => marker.id === id)
    );
    if (known.length >= Math.min(LEAST_MARKERS, markers.length)) return;
    images.push(image);
  }
  for (const image of images) {
    const other = surveyMarkers(image);
    if (
      !other ||
      smallestWith(other.dictionary, 0) === smallestWith(dictionary, 0) && other.border === border
    ) continue;
    throw new InputError(
      name,
      `no board of target.dictionary ${dictionary} was found, but the images show ${other.markers.length} markers of ${other.dictionary}` +
        (other.border === border
          ? ""
          : `, with ${other.border === 2 ? "the" : "half the"} border of the pattern aprilgrid`),
    );
  }
}
