/** The studies of each built-in method. */
import { StageError } from "../errors.ts";
import type { TargetKind } from "../simulation/setup.ts";
import { boardStudies, planarBoardStudies } from "./board/design.ts";
import type { Design, MethodStudies } from "./design.ts";
import { pyramidStudies } from "./pyramid/design.ts";
import { roadStudies } from "./road/design.ts";
import { stripeStudies } from "./stripe/design.ts";
import { trihedronStudies } from "./trihedron/design.ts";

export const STUDIES: readonly MethodStudies[] = [
  boardStudies,
  planarBoardStudies,
  stripeStudies,
  trihedronStudies,
  roadStudies,
  pyramidStudies,
];

export function studiesOf(kind: string | undefined): MethodStudies | undefined {
  return STUDIES.find((studies) => studies.kind === kind);
}

export function designOf(kind: string | undefined): Design {
  const design = studiesOf(kind)?.design;
  if (design) return design;
  throw new StageError(
    "planning",
    `the ${kind} method has no target to place; its verdict says what to record`,
  );
}

/** The kinds of method that have a target. */
export function targetKinds(): TargetKind[] {
  return STUDIES.flatMap(({ kind, design }) => design ? [kind] : []);
}
