/** `boresight target`. */
import { targetSheet } from "../display/target_sheet.ts";
import type { Vec2 } from "../geometry/vector.ts";
import { formatJson } from "../io/text/text.ts";
import type { Target } from "../recording/recording.ts";
import { type Arguments, type Command, deliver, EXIT, numbersOf, oneOf } from "./command.ts";

export const TARGET_FLAGS = {
  "corners 8,7": "inner corners across and down, where four squares meet",
  "square M": "the side of a square, in metres",
  "board-size W,H": "the board's outer size",
  "stripe-size L,W": "the stripe's length and width",
  "floor-offset M": "trihedron: the height of the lowest row of inner corners",
};

function pairOf(args: Arguments, flag: string, whole = false): Vec2 | undefined {
  const pair = numbersOf(args, flag, { count: 2, whole });
  return pair && [pair[0], pair[1]];
}

export function targetOf(args: Arguments): Target {
  return {
    innerCorners: pairOf(args, "corners", true),
    squareSize: numbersOf(args, "square", { count: 1 })?.[0],
    boardSize: pairOf(args, "board-size"),
    stripeSize: pairOf(args, "stripe-size"),
    floorOffset: numbersOf(args, "floor-offset", { count: 1 })?.[0],
  };
}

export const targetCommand: Command = {
  summary: "Draw the target of board, stripe, trihedron or pyramid as a true-to-scale SVG.",
  operand: "METHOD",
  flags: {
    ...TARGET_FLAGS,
    "pyramid-size B,H": "the side of the pyramid's base, and its height",
    "out FILE": "write it here, and print its target block (default: print the SVG)",
    "overwrite": "replace what --out finds there",
  },
  async run(args: Arguments): Promise<number> {
    const method = oneOf(args.operand, ["board", "stripe", "trihedron", "pyramid"], "METHOD");
    const { svg, target } = targetSheet(method, {
      ...targetOf(args),
      pyramidSize: pairOf(args, "pyramid-size"),
    });
    await deliver(svg, args);
    if (args.values.out !== undefined) console.log(formatJson({ target }));
    return EXIT.ok;
  },
};
