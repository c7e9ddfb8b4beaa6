/** The printable target of a method. */
import { InputError } from "../errors.ts";
import type { Vec2 } from "../geometry/vector.ts";
import type { MethodName, Target } from "../recording/recording.ts";
import { chessboardTarget } from "../targets/chessboard/mod.ts";
import { hasMarkers } from "../targets/markers/layouts.ts";
import { markerTarget } from "../targets/markers/mod.ts";
import { targetKeys } from "../targets/registry.ts";
import { sheetSvg } from "../targets/sheet.ts";
import type { TargetDimensions } from "../targets/target_type.ts";
import { methodsNamed } from "./registry.ts";

/** What is left out takes its usual value. */
export type SheetOptions = TargetDimensions;

/** What can be printed: a count of corners, and a length and a place in metres. */
const LIMITS = { count: [2, 200], length: [0.001, 10], point: [-10, 10] };

function checkLimits(options: SheetOptions): void {
  for (const [name, value] of Object.entries(options)) {
    const kind = targetKeys().find((key) => key.name === name)?.kind;
    if (kind === "name" || kind === "markers" || kind === "holes") continue;
    const isCount = kind === "counts";
    const [low, high] = isCount ? LIMITS.count : kind === "point" ? LIMITS.point : LIMITS.length;
    const isValid = (one: number): boolean => one >= low && one <= high;
    if (value === undefined || [value as number | Vec2].flat().every(isValid)) continue;
    const unit = isCount ? "" : " m";
    throw new InputError(`target.${name}`, `expected ${low} to ${high}${unit}, got ${value}`);
  }
}

/**
 * A method's target as an SVG that prints true to scale, and the `target` block that describes it.
 * One with markers needs `loadMarkerDetector`.
 *
 * ```ts
 * import { targetSheet } from "boresight/methods";
 *
 * const { svg, target } = targetSheet("board", { squareSize: 0.06 });
 * console.log(target, svg.length);
 * ```
 */
export function targetSheet(
  method: MethodName,
  options: SheetOptions = {},
): { svg: string; target: Target } {
  checkLimits(options);
  const usual = methodsNamed(method)[0].target;
  const type = usual === chessboardTarget && hasMarkers(options) ? markerTarget : usual;
  if (
    type !== markerTarget &&
    (hasMarkers(options) || options.holes || options.markers || options.dictionary)
  ) {
    throw new InputError(
      "target",
      "markers and holes need the board method, and a pattern: charuco, aprilgrid or markers",
    );
  }
  if (!type) throw new InputError(method, "uses no target");
  const drawing = type.draw(options);
  return { svg: sheetSvg(method, drawing), target: drawing.target };
}
