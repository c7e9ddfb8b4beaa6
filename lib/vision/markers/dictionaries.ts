/** OpenCV's dictionaries of square markers. */
import { InputError } from "../../errors.ts";
import { indices } from "../../estimation/statistics.ts";
import { withOpenCv } from "./opencv.ts";

/** How many markers each has. A smaller one of a family holds the first of the larger's. */
const SIZES: ReadonlyMap<string, number> = new Map([
  ...[4, 5, 6, 7].flatMap((bits) =>
    [50, 100, 250, 1000].map((count) => [`DICT_${bits}X${bits}_${count}`, count] as const)
  ),
  ["DICT_ARUCO_ORIGINAL", 1024],
  ["DICT_APRILTAG_16h5", 30],
  ["DICT_APRILTAG_25h9", 35],
  ["DICT_APRILTAG_36h10", 2320],
  ["DICT_APRILTAG_36h11", 587],
  ["DICT_ARUCO_MIP_36h12", 250],
]);

export const DICTIONARIES: readonly string[] = [...SIZES.keys()];

/** OpenCV's spelling of a name, which may be in any case and lack its `DICT_`. `source` is the key or the flag. */
export function dictionaryNamed(name: string, source = "dictionary"): string {
  const known = DICTIONARIES.find((one) =>
    [name, `DICT_${name}`].some((form) => form.toUpperCase() === one.toUpperCase())
  );
  if (known) return known;
  throw new InputError(
    source,
    `${JSON.stringify(name)} is no known dictionary; those known are ${DICTIONARIES.join(", ")}`,
  );
}

/** The smallest dictionary of the same family that has this id. */
export function smallestWith(dictionary: string, id: number): string {
  const familyOf = (name: string): string => name.replace(/_\d+$/, "");
  return DICTIONARIES.find((name) =>
    familyOf(name) === familyOf(dictionary) && SIZES.get(name)! > id
  )!;
}

/** A marker's cells with its black border, row by row: true where dark. */
export function markerCells(
  id: number,
  { dictionary, border }: { dictionary: string; border: number },
): boolean[][] {
  const count = SIZES.get(dictionary)!;
  if (id >= count) {
    throw new InputError(
      "target.dictionary",
      `${dictionary} has the ids 0 to ${count - 1}, and the target needs ${id}`,
    );
  }
  return withOpenCv((cv, own) => {
    const codes = own(cv.getPredefinedDictionary(cv[dictionary as "DICT_"]));
    const side = codes.markerSize + 2 * border;
    const picture = own(new cv.Mat());
    codes.generateImageMarker(id, side, picture, border);
    return indices(side).map((row) =>
      indices(side).map((column) => picture.data[row * side + column] === 0)
    );
  });
}
