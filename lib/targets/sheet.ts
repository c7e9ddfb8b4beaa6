/** SVG drawings of targets that print true to scale. One unit is a millimetre. */
import { InputError } from "../errors.ts";
import { indices } from "../estimation/statistics.ts";
import type { Vec2 } from "../geometry/vector.ts";
import type { Drawing } from "./target_type.ts";

export const MAX_SQUARES = 20_000;
const MARGIN = 15;
const CAPTION = 62;
const MIN_WIDTH = 180;
/** A list of markers is longer than a sheet is wide, so it is broken after a comma. */
const CAPTION_LINE = /.{1,120}(,|$)/g;

export function mm(metres: number): number {
  return +(1000 * metres).toFixed(3);
}

export function rectangle([x, y]: Vec2, [width, height]: Vec2, look = ""): string {
  return `<rect x="${mm(x)}" y="${mm(y)}" width="${mm(width)}" height="${mm(height)}"${look}/>`;
}

export const CUT = ' fill="none" stroke="#bbb" stroke-width="0.2"';

/** `columns` by `rows` squares from a top-left corner. The first is black. */
export function squares([left, top]: Vec2, [columns, rows]: Vec2, side: number): string {
  if (columns * rows > MAX_SQUARES) {
    throw new InputError("target", `has ${columns * rows} squares; the limit is ${MAX_SQUARES}`);
  }
  return indices(rows).flatMap((j) =>
    indices(columns).flatMap((i) =>
      (i + j) % 2 === 0 ? [rectangle([left + i * side, top + j * side], [side, side])] : []
    )
  ).join("");
}

/** A drawing with its dimensions, a ruler and its `target` block. */
export function sheetSvg(title: string, { size, shapes, target, notes }: Drawing): string {
  const width = Math.max(MIN_WIDTH, mm(size[0])) + 2 * MARGIN;

  const lines = [
    `${title} target, ${
      size.map((side) => Math.round(mm(side))).join(" × ")
    } mm. Print at 100 %: the bar above is 100 mm long.`,
    ...notes,
    ...`"target": ${JSON.stringify(target)}`.match(CAPTION_LINE)!,
  ];
  const height = mm(size[1]) + MARGIN + Math.max(CAPTION, 30 + 8 * lines.length);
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
  return svg.join("\n");
}
