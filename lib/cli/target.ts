/** `boresight target`. */
import { formatJson } from "../io/text/text.ts";
import { methodNames, methodsNamed } from "../methods/registry.ts";
import { targetSheet } from "../methods/target_sheet.ts";
import type { Target } from "../recording/recording.ts";
import { targetKeys } from "../targets/registry.ts";
import type { TargetKey } from "../targets/target_type.ts";
import { type Arguments, type Command, deliver, EXIT, numbersOf, oneOf } from "./command.ts";

function flagsOf(keys: readonly TargetKey[]): Record<string, string> {
  return Object.fromEntries(keys.map(({ flag, help }) => [flag, help]));
}

const RECORDED_KEYS = targetKeys().filter(({ isForSheet }) => !isForSheet);

export const TARGET_FLAGS: Record<string, string> = flagsOf(RECORDED_KEYS);

/** The target's dimensions that the flags give. */
export function targetOf(args: Arguments, keys: readonly TargetKey[] = RECORDED_KEYS): Target {
  return Object.fromEntries(keys.map(({ name, kind, flag }) => {
    const count = kind === "length" || kind === "offset" ? 1 : 2;
    const numbers = numbersOf(args, flag.split(" ")[0], { count, whole: kind === "counts" });
    return [name, count === 1 ? numbers?.[0] : numbers];
  }));
}

const WITH_TARGETS = methodNames().filter((name) => methodsNamed(name)[0].target);

export const targetCommand: Command = {
  summary: `Draw a method's target as a true-to-scale SVG: ${WITH_TARGETS.join(", ")}.`,
  operand: "METHOD",
  flags: {
    ...flagsOf(targetKeys()),
    "out FILE": "write it here, and print its target block (default: print the SVG)",
    "overwrite": "replace what --out finds there",
  },
  async run(args: Arguments): Promise<number> {
    const method = oneOf(args.operand, WITH_TARGETS, "METHOD");
    const { svg, target } = targetSheet(method, targetOf(args, targetKeys()));
    await deliver(svg, args);
    if (args.values.out !== undefined) console.log(formatJson({ target }));
    return EXIT.ok;
  },
};
