/** The known kinds of target. */
import { Registry } from "../registry.ts";
import { chessboardTarget } from "./chessboard/mod.ts";
import { markerTarget } from "./markers/mod.ts";
import { pyramidTarget } from "./pyramid/mod.ts";
import { stripeTarget } from "./stripe/mod.ts";
import type { TargetKey, TargetType } from "./target_type.ts";
import { trihedronTarget } from "./trihedron/mod.ts";

export const targets: Registry<TargetType> = new Registry<TargetType>(
  "target",
  [chessboardTarget, markerTarget, stripeTarget, trihedronTarget, pyramidTarget],
  ({ name }) => name,
);

/** Makes a kind of target known, so that `recording.json` may hold its keys and it can be printed. */
export function registerTarget(target: TargetType): void {
  targets.add(target);
}

/** The keys of all known targets, each once. */
export function targetKeys(): TargetKey[] {
  const all = targets.all().flatMap(({ keys }) => keys);
  return [...new Map(all.map((key) => [key.name, key])).values()];
}
