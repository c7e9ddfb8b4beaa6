/** What a kind of calibration target has to provide. */
import type { Camera } from "../geometry/camera.ts";
import type { Vec2, Vec3 } from "../geometry/vector.ts";
import type { Target } from "../recording/recording.ts";
import type { Image } from "../vision/image.ts";

/** A target's keys in `recording.json`, with those that only its drawing and its simulation need. */
export type TargetDimensions = Target & { readonly pyramidSize?: Vec2 };

/** One key of the `target` block. */
export interface TargetKey {
  readonly name: string;
  /** A positive `length`, two of them (`size`), a signed `offset`, two of those (`point`), two `counts`, a `name`, or a list of `markers` or `holes`. */
  readonly kind: "length" | "size" | "offset" | "point" | "counts" | "name" | "markers" | "holes";
  /** For a `name`: those allowed. Default: any. */
  readonly choices?: readonly string[];
  /** Its flag with a sample value, such as `square M`, and that flag's help. */
  readonly flag: string;
  readonly help: string;
  /** What it is, in words, if it is needed and no file can show it. `init` asks for it. */
  readonly question?: string;
  /** True if it only shapes the printed sheet, and has no place in `recording.json`. */
  readonly isForSheet?: boolean;
}

/** A target drawn true to scale. */
export interface Drawing {
  readonly size: Vec2;
  /** SVG elements, in millimetres from the top left. */
  readonly shapes: string;
  /** The `target` block that describes what was drawn. */
  readonly target: Target;
  readonly notes: readonly string[];
}

/** A kind of target. `Sighting` is what one image shows of it. Add one with `registerTarget`. */
export interface TargetType<Sighting = unknown> {
  readonly name: string;
  readonly keys: readonly TargetKey[];
  /** How many chessboards an image shows of it. By this, `init` tells targets apart. */
  readonly chessboards: number;
  /** Finds it in an image, or throws a `StageError` that says why not. */
  detect(image: Image, known: { readonly target: Target; readonly camera?: Camera }): Sighting;
  /** Its faces as polygons in its own frame. */
  outline(dimensions: TargetDimensions): Vec3[][];
  /** Its printable sheet. What is left out takes its usual value. */
  draw(dimensions: TargetDimensions): Drawing;
}

/** The four corners of a centred rectangle. */
export function rectangleCorners([width, height]: Vec2): Vec3[] {
  return [[1, 1], [-1, 1], [-1, -1], [1, -1]].map(([i, j]) => [i * width / 2, j * height / 2, 0]);
}
