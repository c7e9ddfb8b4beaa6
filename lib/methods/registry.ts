/** The known methods: all the built-in ones, and those that users add. */
import { targets } from "../targets/registry.ts";
import type { BoardExtractOptions, BoardFeatures } from "./board/extract.ts";
import { boardMethod, type BoardSolveOptions } from "./board/method.ts";
import type { PlanarBoardFeatures } from "./board/planar/extract.ts";
import { planarBoardMethod } from "./board/planar/method.ts";
import type { RigFeatures } from "./board/rig/extract.ts";
import { rigMethod } from "./board/rig/method.ts";
import { methodNames, methods, methodsNamed } from "./loaded.ts";
import type { Method } from "./method.ts";
import type { PointsFeatures } from "./points/extract.ts";
import { pointsMethod } from "./points/method.ts";
import type { PyramidExtractOptions, PyramidFeatures } from "./pyramid/extract.ts";
import { pyramidMethod } from "./pyramid/method.ts";
import type { RoadExtractOptions, RoadFeatures } from "./road/extract.ts";
import { roadMethod, type RoadSolveOptions } from "./road/method.ts";
import type { StripeFeatures } from "./stripe/extract.ts";
import { stripeMethod, type StripeSolveOptions } from "./stripe/method.ts";
import type { TrihedronExtractOptions, TrihedronFeatures } from "./trihedron/extract.ts";
import { trihedronMethod, type TrihedronSolveOptions } from "./trihedron/method.ts";

/** Each built-in method reads its own options and ignores the others'. */
export interface MethodExtractOptions
  extends BoardExtractOptions, PyramidExtractOptions, RoadExtractOptions, TrihedronExtractOptions {}

export interface MethodSolveOptions
  extends BoardSolveOptions, RoadSolveOptions, StripeSolveOptions, TrihedronSolveOptions {}

/** A built-in method's features. `planar board` is the board method with a 2D LiDAR. */
export type AnyFeatures =
  | { readonly kind: "board" } & BoardFeatures
  | { readonly kind: "planar board" } & PlanarBoardFeatures
  | { readonly kind: "board rig" } & RigFeatures
  | { readonly kind: "stripe" } & StripeFeatures
  | { readonly kind: "trihedron" } & TrihedronFeatures
  | { readonly kind: "road" } & RoadFeatures
  | { readonly kind: "pyramid" } & PyramidFeatures
  | { readonly kind: "points" } & PointsFeatures;

for (
  const method of [
    boardMethod,
    planarBoardMethod,
    rigMethod,
    stripeMethod,
    trihedronMethod,
    roadMethod,
    pyramidMethod,
    pointsMethod,
  ]
) methods.addBuiltIn(method);

/** Makes a method known, with its target, so that a `recording.json` may name it. */
export function registerMethod(method: Method): void {
  methods.add(method);
  if (method.target && !targets.all().includes(method.target)) targets.add(method.target);
}

export { methodNames, methods, methodsNamed };
