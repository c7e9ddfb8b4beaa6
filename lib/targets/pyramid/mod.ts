/** A pyramid with a chessboard on each of its three faces. */
import { InputError } from "../../errors.ts";
import { extent, sum } from "../../estimation/statistics.ts";
import { transformPoint } from "../../geometry/transform.ts";
import { addScaled2, distance2, subtract2, type Vec2 } from "../../geometry/vector.ts";
import type { Chessboard } from "../../vision/chessboard.ts";
import { SQUARE_SIZE } from "../chessboard/keys.ts";
import { CUT, MAX_SQUARES, mm, squares } from "../sheet.ts";
import type { Drawing, TargetDimensions, TargetType } from "../target_type.ts";
import { findFaces } from "./camera_pyramid.ts";
import { BORDER, depthIn, pyramidFaces } from "./faces.ts";

/**
 * The narrowest base, in squares, so that each triangle holds a chessboard that can be detected.
 */
const MIN_BASE_SQUARES = 12;

function draw({ squareSize = 0.05, pyramidSize = [1, 0.4] }: TargetDimensions): Drawing {
  const baseSquares = Math.ceil(pyramidSize[0] / squareSize);
  if (baseSquares < MIN_BASE_SQUARES || 4 * baseSquares ** 2 > MAX_SQUARES) {
    throw new InputError("target.squareSize", "the pyramid's base must be 12 to 70 squares wide");
  }
  const faces = pyramidFaces({ squareSize, pyramidSize });
  const [left, right] = extent(faces.flatMap(({ triangle }) => triangle.map(([x]) => x)));
  const pitch = Math.max(...faces.map(({ triangle }) => triangle[2][1])) + squareSize;
  const shapes = faces.map(({ triangle }, k) => {
    const points = (corners: readonly Vec2[]): string =>
      corners.map((corner) => corner.map(mm)).join(" ");
    const sides = triangle.map((_, i) => distance2(triangle[(i + 1) % 3], triangle[(i + 2) % 3]));
    // Shrinking a triangle about the centre of its inscribed circle leaves a border of one width.
    const [x, y] = [0, 1].map((axis) =>
      sum(triangle.map((corner, i) => corner[axis] * sides[i])) / sum(sides)
    );
    const inner = triangle.map((corner) =>
      addScaled2(corner, subtract2([x, y], corner), BORDER * squareSize / depthIn(triangle, [x, y]))
    );
    const tiles = squares(
      [-baseSquares * squareSize, 0],
      [2 * baseSquares, Math.ceil(pitch / squareSize)],
      squareSize,
    );
    return `<g transform="translate(${mm(-left)} ${
      mm(k * pitch)
    })"><clipPath id="face${k}"><polygon points="${points(inner)}"/></clipPath>` +
      `<g clip-path="url(#face${k})">${tiles}</g><polygon points="${points(triangle)}"${CUT}/>` +
      `<text x="${mm(left)}" y="${mm(pitch / 2)}" font-size="8">Face ${k + 1}: ${
        sides.map((side) => Math.round(mm(side))).join(", ")
      } mm</text></g>`;
  });
  return {
    size: [right - left, 3 * pitch],
    shapes: shapes.join(""),
    target: { squareSize },
    notes: [
      `A base of ${mm(pyramidSize[0])} mm, ${mm(pyramidSize[1])} mm tall, squares of ${
        mm(squareSize)
      } mm.`,
      "Cut on the gray lines, and join sides of equal length.",
    ],
  };
}

export const pyramidTarget: TargetType<Chessboard[]> = {
  name: "pyramid",
  keys: [SQUARE_SIZE, {
    name: "pyramidSize",
    kind: "size",
    flag: "pyramid-size B,H",
    help: "the side of the pyramid's base, and its height",
    isForSheet: true,
  }],
  chessboards: 3,
  detect: (image) => findFaces(image),
  outline: (dimensions) =>
    pyramidFaces(dimensions).map(({ targetFromFace, triangle }) =>
      triangle.map((vertex) => transformPoint(targetFromFace, [...vertex, 0]))
    ),
  draw,
};
