/** Which dictionary an image's markers are of. */
import { extent, indices } from "../../estimation/statistics.ts";
import { planeMap } from "../../geometry/homography.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import { type Image, sample, toGray } from "../image.ts";
import { findMarkers, findQuadrangles, type Marker } from "./detect.ts";
import { dictionaryNamed, smallestWith } from "./dictionaries.ts";

/** One marker in a scene may be chance, in the dictionaries with few bits. So many settle it. */
export const LEAST_MARKERS = 2;
const SURE_MARKERS = 4;
/** A code has at least this share of bright cells, and this contrast in gray levels. */
const LEAST_BRIGHT = 0.15;
const LEAST_CONTRAST = 25;

/** The largest of each family, with its bits to a side and its border. Those that chance imitates most come last. */
const SURVEYED: readonly (readonly [string, number, number])[] = [
  ["APRILTAG_36h11", 6, 2],
  ["APRILTAG_36h11", 6, 1],
  ["6X6_1000", 6, 1],
  ["7X7_1000", 7, 1],
  ["5X5_1000", 5, 1],
  ["ARUCO_ORIGINAL", 5, 1],
  ["APRILTAG_25h9", 5, 1],
  ["ARUCO_MIP_36h12", 6, 1],
  ["APRILTAG_36h10", 6, 1],
  ["4X4_1000", 4, 1],
  ["APRILTAG_16h5", 4, 1],
];

export interface MarkerSurvey {
  readonly dictionary: string;
  readonly border: number;
  readonly markers: readonly Marker[];
}

/** Whether a quadrangle has a dark border around some code of so many bits. It spares trying each dictionary on a street. */
function holdsCode(
  gray: Image,
  corners: readonly Vec2[],
  { bits, border }: { bits: number; border: number },
): boolean {
  const side = bits + 2 * border;
  const toImage = planeMap({
    points: [[0, 0], [side, 0], [side, side], [0, side]],
    pixels: corners,
  });
  const cells = indices(side * side).map((k) => {
    const place: Vec2 = [k % side + 0.5, Math.floor(k / side) + 0.5];
    return {
      isCode: place.every((at) => at > border && at < side - border),
      value: sample(gray, ...toImage(place)),
    };
  });
  const [dark, light] = extent(cells.map(({ value }) => value));
  const bright = cells.filter(({ value }) => value > (dark + light) / 2);
  return light - dark > LEAST_CONTRAST && bright.length > LEAST_BRIGHT * bits * bits &&
    bright.every(({ isCode }) => isCode);
}

/** Nothing if the image shows no markers. */
export function surveyMarkers(image: Image): MarkerSurvey | undefined {
  const gray = toGray(image);
  const quadrangles = findQuadrangles(gray);
  let best: MarkerSurvey | undefined;
  for (const [name, bits, border] of SURVEYED) {
    if (
      quadrangles.filter((corners) => holdsCode(gray, corners, { bits, border })).length <
        LEAST_MARKERS
    ) continue;
    const dictionary = dictionaryNamed(name);
    // Things in a scene that pass for a marker are often alike, and a board repeats no id.
    const markers = [
      ...new Map(findMarkers(gray, { dictionary, border }).map((marker) => [marker.id, marker]))
        .values(),
    ];
    if (markers.length < Math.max(LEAST_MARKERS, (best?.markers.length ?? 0) + 1)) continue;
    best = { dictionary: smallestWith(dictionary, markers.at(-1)!.id), border, markers };
    if (markers.length >= SURE_MARKERS) break;
  }
  return best;
}
