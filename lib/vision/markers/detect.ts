/** Square markers in an image. OpenCV reads them, and their corners are then placed by their edges. */
import { indices, minBy } from "../../estimation/statistics.ts";
import type { Camera } from "../../geometry/camera.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import { type Image, toGray } from "../image.ts";
import { dictionaryNamed } from "./dictionaries.ts";
import { withOpenCv } from "./opencv.ts";
import { fitQuadrangle } from "./quadrangle.ts";

export interface Marker {
  readonly id: number;
  /** Clockwise from the marker's own top left. */
  readonly corners: readonly Vec2[];
}

export interface MarkerOptions {
  /** OpenCV's name, such as `DICT_4X4_50`. */
  readonly dictionary: string;
  /** The width of the black border in cells: 1, or 2 in Kalibr's grids. Default: 1, and for AprilTags whichever finds more. */
  readonly border?: number;
  /** With it, edges are fitted as the curves that the lens makes of them. */
  readonly camera?: Camera;
}

/** A marker with a shorter outline, in pixels, has under two to a cell and cannot be read. */
const LEAST_PERIMETER = 40;

/** With `unread`, quadrangles that are no marker of the dictionary come too, under the id -1. */
function read(
  gray: Image,
  { dictionary, border, unread }: { dictionary: string; border: number; unread?: boolean },
): Marker[] {
  return withOpenCv((cv, own) => {
    const codes = own(cv.getPredefinedDictionary(cv[dictionary as "DICT_"]));
    const parameters = own(new cv.aruco_DetectorParameters());
    parameters.markerBorderBits = border;
    parameters.minMarkerPerimeterRate = LEAST_PERIMETER / Math.max(gray.width, gray.height);
    const detector = own(
      new cv.aruco_ArucoDetector(
        codes,
        parameters,
        own(new cv.aruco_RefineParameters(10, 3, true)),
      ),
    );
    const picture = own(new cv.Mat(gray.height, gray.width, cv.CV_8UC1));
    picture.data.set(gray.data);
    const detect = (): Marker[] => {
      const corners = own(new cv.MatVector());
      const ids = own(new cv.Mat());
      const rejected = own(new cv.MatVector());
      detector.detectMarkers(picture, corners, ids, rejected);
      return (unread ? [corners, rejected] : [corners]).flatMap((list) =>
        indices(list.size()).map((k) => {
          const { data32F: at } = own(list.get(k));
          return {
            id: list === corners ? ids.data32S[k] : -1,
            corners: indices(4).map((i): Vec2 => [at[2 * i], at[2 * i + 1]]),
          };
        })
      );
    };
    const found = detect();
    if (border === 1) return found;
    // A grid's small squares touch the tags' corners, and blur joins them. A pixel less of black parts them.
    const kernel = own(new cv.Mat(3, 3, cv.CV_8UC1));
    kernel.data.fill(1);
    cv.dilate(picture, picture, kernel);
    return [...found, ...detect().filter(({ id }) => found.every((marker) => marker.id !== id))];
  });
}

/** The markers of one dictionary, in the order of their ids. It needs `loadMarkerDetector`. */
export function findMarkers(
  image: Image,
  { dictionary: name, border, camera }: MarkerOptions,
): Marker[] {
  const gray = toGray(image);
  const dictionary = dictionaryNamed(name);
  const borders = border ? [border] : dictionary.includes("APRILTAG") ? [1, 2] : [1];
  const found = minBy(
    borders.map((one) => read(gray, { dictionary, border: one })),
    ({ length }) => -length,
  )!;
  return found.map(({ id, corners }) => ({
    id,
    corners: fitQuadrangle(gray, corners, camera) ?? corners,
  })).sort((a, b) => a.id - b.id);
}

/** Every dark quadrangle that could be a marker, of whichever dictionary. */
export function findQuadrangles(gray: Image): (readonly Vec2[])[] {
  return read(gray, { dictionary: "DICT_4X4_50", border: 1, unread: true }).map(({ corners }) =>
    corners
  );
}
