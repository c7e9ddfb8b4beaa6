/** A black stripe on a white sheet. */
import { InputError } from "../../errors.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import { CUT, mm, rectangle } from "../sheet.ts";
import {
  type Drawing,
  rectangleCorners,
  type TargetDimensions,
  type TargetType,
} from "../target_type.ts";
import { findImageStripes, type ImageStripe } from "./image_stripes.ts";

const USUAL_SIZE: Vec2 = [0.5, 0.05];

function draw({ stripeSize = USUAL_SIZE }: TargetDimensions): Drawing {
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

export const stripeTarget: TargetType<ImageStripe[]> = {
  name: "stripe",
  keys: [
    {
      name: "stripeSize",
      kind: "size",
      flag: "stripe-size L,W",
      help: "the stripe's length and width",
    },
  ],
  chessboards: 0,
  detect(image, { target: { stripeSize }, camera }): ImageStripe[] {
    if (!camera) throw new InputError("camera", "a stripe can only be found with the intrinsics");
    return findImageStripes(image, { camera, stripeSize }).stripes;
  },
  outline: ({ stripeSize = USUAL_SIZE }) => [rectangleCorners(stripeSize)],
  draw,
};
