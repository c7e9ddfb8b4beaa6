/** The targets as SVG drawings that print true to scale. One unit is a millimetre. */
import { InputError } from "../errors.ts";
import { extent, indices, sum } from "../estimation/statistics.ts";
import { addScaled2, distance2, subtract2, type Vec2 } from "../geometry/vector.ts";
import type { Method, Target } from "../recording/recording.ts";
import { BORDER, depthIn, pyramidFaces } from "../studies/pyramid/scene.ts";
import type { Setup } from "../simulation/setup.ts";

export type TargetMethod = Exclude<Method, "road">;

/** What is left out takes its usual value. */
export type SheetOptions = Setup["target"];

interface Drawing {
  readonly size: Vec2;
  readonly shapes: string;
  readonly target: Target;
  readonly notes: readonly string[];
}

const MAX_SQUARES = 20_000;
const MARGIN = 15;
const CAPTION = 62;
const MIN_WIDTH = 180;

function mm(metres: number): number {
  return +(1000 * metres).toFixed(3);
}

function rectangle([x, y]: Vec2, [width, height]: Vec2, look = ""): string {
  return `<rect x="${mm(x)}" y="${mm(y)}" width="${mm(width)}" height="${mm(height)}"${look}/>`;
}

const CUT = ' fill="none" stroke="#bbb" stroke-width="0.2"';

/** `columns` by `rows` squares from a top-left corner. The first is black. */
function squares([left, top]: Vec2, [columns, rows]: Vec2, side: number): string {
  if (columns * rows > MAX_SQUARES) {
    throw new InputError("target", `has ${columns * rows} squares; the limit is ${MAX_SQUARES}`);
  }
  return indices(rows).flatMap((j) =>
    indices(columns).flatMap((i) =>
      (i + j) % 2 === 0 ? [rectangle([left + i * side, top + j * side], [side, side])] : []
    )
  ).join("");
}

function board({ innerCorners = [8, 7], squareSize = 0.08, boardSize }: SheetOptions): Drawing {
  const [columns, rows] = innerCorners.map((count) => count + 1);
  const pattern = [columns * squareSize, rows * squareSize];
  const size = boardSize ??
    [mm(pattern[0] + squareSize) / 1000, mm(pattern[1] + squareSize) / 1000];
  if (size.some((side, i) => side < pattern[i] - 1e-9)) {
    throw new InputError(
      "target.boardSize",
      `the pattern alone is ${pattern.map(mm).join(" × ")} mm`,
    );
  }
  return {
    size,
    shapes: squares(
      [(size[0] - pattern[0]) / 2, (size[1] - pattern[1]) / 2],
      [columns, rows],
      squareSize,
    ) + rectangle([0, 0], size, CUT),
    target: { innerCorners, squareSize, boardSize: size },
    notes: [
      `${innerCorners.join(" × ")} inner corners, squares of ${mm(squareSize)} mm.`,
      "Cut on the gray line, and mount on a stiff board of that size.",
    ],
  };
}

function stripe({ stripeSize = [0.5, 0.05] }: SheetOptions): Drawing {
  const [length, width] = stripeSize;
  const size: Vec2 = [1.2 * length, 7 * width];
  return {
    size,
    shapes: rectangle([0.1 * length, 3 * width], stripeSize) + rectangle([0, 0], size, CUT),
    target: { stripeSize },
    notes: [
      `A stripe of ${mm(length)} × ${mm(width)} mm.`,
      "Mount it flat. Some inks are not black in infrared; matt tape is.",
    ],
  };
}

function trihedron(
  { innerCorners = [6, 5], squareSize = 0.08, floorOffset = 0.25 }: SheetOptions,
): Drawing {
  const [columns, rows] = innerCorners.map((count) => count + 1);
  if (floorOffset < 1.5 * squareSize) {
    throw new InputError(
      "target.floorOffset",
      `must be at least ${mm(1.5 * squareSize)} mm, to leave a white margin`,
    );
  }
  const size: Vec2 = [(columns + 3) * squareSize, rows * squareSize + floorOffset];
  return {
    size,
    shapes: squares([1.5 * squareSize, squareSize], [columns, rows], squareSize) +
      rectangle([0, 0], size, CUT),
    target: { innerCorners, squareSize, floorOffset },
    notes: [
      `${innerCorners.join(" × ")} inner corners, squares of ${mm(squareSize)} mm, lowest row at ${
        mm(floorOffset)
      } mm.`,
      "Print one per wall. Cut on the gray line, and stand it on the floor.",
    ],
  };
}

function pyramid({ squareSize = 0.05, pyramidSize = [1, 0.4] }: SheetOptions): Drawing {
  const reach = Math.ceil(pyramidSize[0] / squareSize);
  if (reach < 12 || 4 * reach ** 2 > MAX_SQUARES) {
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
      [-reach * squareSize, 0],
      [2 * reach, Math.ceil(pitch / squareSize)],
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

/** A method's target with its dimensions, a ruler and its `target` block; and that block. */
export function targetSheet(
  method: TargetMethod,
  options: SheetOptions = {},
): { svg: string; target: Target } {
  for (const [key, value] of Object.entries(options)) {
    const [low, high] = key === "innerCorners" ? [2, 200] : [0.001, 10];
    const isValid = (one: number): boolean => one >= low && one <= high;
    if (value !== undefined && ![value].flat().every(isValid)) {
      throw new InputError(
        `target.${key}`,
        `expected ${low} to ${high}${key === "innerCorners" ? "" : " m"}, got ${value}`,
      );
    }
  }
  const { size, shapes, target, notes } = { board, stripe, trihedron, pyramid }[method](options);
  const width = Math.max(MIN_WIDTH, mm(size[0])) + 2 * MARGIN;
  const height = mm(size[1]) + MARGIN + CAPTION;
  const lines = [
    `${method} target, ${
      size.map((side) => Math.round(mm(side))).join(" × ")
    } mm. Print at 100 %: the bar above is 100 mm long.`,
    ...notes,
    `"target": ${JSON.stringify(target)}`,
  ];
  const caption = lines.map((line, k) =>
    `<text y="${mm(size[1]) + 24 + 8 * k}" font-size="4">${line}</text>`
  );
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}mm" height="${height}mm" viewBox="${-MARGIN} ${-MARGIN} ${width} ${height}" font-family="sans-serif">`,
    `<rect x="${-MARGIN}" y="${-MARGIN}" width="${width}" height="${height}" fill="#fff"/>`,
    shapes,
    rectangle([0, size[1] + 0.012], [0.1, 0.002]),
    ...caption,
    "</svg>\n",
  ];
  return { svg: svg.join("\n"), target };
}
