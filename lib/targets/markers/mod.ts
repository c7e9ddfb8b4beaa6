/** Boards with markers: ChArUco, Kalibr's AprilGrid, and single markers. Any of them may have round holes. */
import { InputError } from "../../errors.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import type { Target } from "../../recording/recording.ts";
import { imagePyramid } from "../../vision/image.ts";
import type { Print, PrintedMarker } from "../print.ts";
import { CUT, mm, rectangle } from "../sheet.ts";
import {
  type Drawing,
  rectangleCorners,
  type TargetDimensions,
  type TargetType,
} from "../target_type.ts";
import { findMarkerBoard, type MarkerBoard } from "./corners.ts";
import { APRILGRID, printsOf, unitOf } from "./layouts.ts";

/** What a sheet has where nothing else is said. */
export const USUAL_MARKER_TARGETS: Readonly<Record<Print["pattern"], Target>> = {
  charuco: { dictionary: "DICT_4X4_50", innerCorners: [6, 5], squareSize: 0.12 },
  aprilgrid: { ...APRILGRID, markerSize: 0.088 },
  markers: {
    dictionary: "DICT_4X4_50",
    markerSize: 0.2,
    markers: [{ id: 0, centre: [-0.45, -0.28] }, { id: 1, centre: [0.45, -0.28] }, {
      id: 2,
      centre: [0.45, 0.28],
    }, { id: 3, centre: [-0.45, 0.28] }],
  },
};
/** A ChArUco's marker as a share of its square, unless it is given. */
const MARKER_SHARE = 0.75;

/** A target with the usual value for whatever is left out, and a board that leaves it a white border. */
export function completed(given: TargetDimensions): Target & { readonly boardSize: Vec2 } {
  const stated = Object.fromEntries(
    Object.entries(given).filter(([, value]) => value !== undefined),
  );
  const usual: Target = { ...USUAL_MARKER_TARGETS[given.pattern as Print["pattern"]], ...stated };
  const target = {
    ...usual,
    markerSize: usual.markerSize ?? mm(MARKER_SHARE * usual.squareSize!) / 1000,
  };
  const [print] = printsOf(target);
  const [width, height] = print.reach.map((half, axis) =>
    mm(2 * (half + Math.abs(target.patternOffset?.[axis] ?? 0)) + unitOf(print)) / 1000
  );
  return { ...target, boardSize: target.boardSize ?? [width, height] };
}

function draw(dimensions: TargetDimensions): Drawing {
  const target = completed(dimensions);
  const { boardSize: size, patternOffset = [0, 0] } = target;
  const [{ markers, squares, holes, reach, dictionary }] = printsOf(target);
  if (size.some((side, axis) => side < 2 * (reach[axis] + Math.abs(patternOffset[axis])) - 1e-9)) {
    throw new InputError(
      "target.boardSize",
      `is too small for a pattern of ${reach.map((half) => mm(2 * half)).join(" × ")} mm`,
    );
  }
  const onSheet = (
    [x, y]: Vec2,
    back = 0,
  ): Vec2 => [size[0] / 2 + patternOffset[0] + x - back, size[1] / 2 + patternOffset[1] + y - back];
  const box = ([x, y]: Vec2, side: number): string =>
    `M${mm(x)} ${mm(y)}H${mm(x + side)}V${mm(y + side)}H${mm(x)}z`;
  const cellsOf = ({ centre, size: side, cells }: PrintedMarker): string[] => {
    const [left, top] = onSheet(centre, side / 2);
    const cell = side / cells.length;
    return cells.flatMap((row, j) =>
      row.flatMap((isDark, i) => isDark ? [box([left + i * cell, top + j * cell], cell)] : [])
    );
  };
  // One path, since separate cells would show hairlines between them.
  const dark = [
    ...squares.map(({ centre, size: side }) => box(onSheet(centre, side / 2), side)),
    ...markers.flatMap(cellsOf),
  ];
  const rims = holes.map(({ centre, radius }) =>
    `<circle cx="${mm(onSheet(centre)[0])}" cy="${mm(onSheet(centre)[1])}" r="${
      mm(radius)
    }"${CUT}/>`
  );
  return {
    size,
    shapes: `<path d="${dark.join("")}"/>${rims.join("")}${rectangle([0, 0], size, CUT)}`,
    target,
    notes: [
      `${markers.length} markers of ${dictionary}, each of ${mm(markers[0].size)} mm.`,
      "Cut on the gray lines, and mount on a stiff board of that size.",
    ],
  };
}

export const markerTarget: TargetType<MarkerBoard> = {
  name: "markers",
  keys: [
    {
      name: "pattern",
      kind: "name",
      choices: ["chessboard", "charuco", "aprilgrid", "markers"],
      flag: "pattern NAME",
      help: "the board's print: chessboard (default), charuco, aprilgrid or markers",
    },
    {
      name: "dictionary",
      kind: "name",
      flag: "dictionary NAME",
      help: "the markers' dictionary by OpenCV's name, such as DICT_4X4_50",
    },
    {
      name: "markerSize",
      kind: "length",
      flag: "marker-size M",
      help: "the side of a marker, with its black border",
    },
    {
      name: "tagGrid",
      kind: "counts",
      flag: "tag-grid 6,6",
      help: "aprilgrid: Kalibr's tagCols and tagRows",
    },
    {
      name: "tagSpacing",
      kind: "length",
      flag: "tag-spacing 0.3",
      help: "aprilgrid: the gap between tags, as a share of a tag",
    },
    {
      name: "markers",
      kind: "markers",
      flag: "markers ID,X,Y,...",
      help: "each marker's id and its centre from the board's middle, across and down",
    },
    {
      name: "holes",
      kind: "holes",
      flag: "holes X,Y,R,...",
      help: "each round hole's centre from the board's middle, and its radius",
    },
  ],
  chessboards: 0,
  detect: (image, { target, camera }) =>
    findMarkerBoard(imagePyramid(image), printsOf(target), camera),
  outline: (dimensions) => [rectangleCorners(completed(dimensions).boardSize)],
  draw,
};
