/** A point carried through several transforms, with the derivatives by each: the chain rule, once. */
import { apply, applyTransposed, type Mat3 } from "../geometry/matrix3.ts";
import { compose, identity, invert, type Transform } from "../geometry/transform.ts";
import { add, cross, subtract, type Vec3 } from "../geometry/vector.ts";

export interface Link {
  readonly pose: { readonly rotation: Mat3; readonly translation: Vec3 };
  /** Where the derivatives by its (ω, δt) start in a row. */
  readonly at: number;
  /** Apply its inverse. */
  readonly isInverse?: boolean;
}

export function reversed(links: readonly Link[]): Link[] {
  return links.map((link) => ({ ...link, isInverse: !link.isInverse })).reverse();
}

/** The point before the first link, and after each. */
export function carry(links: readonly Link[], point: Vec3): Vec3[] {
  const stages = [point];
  for (const { pose: { rotation, translation }, isInverse } of links) {
    point = isInverse
      ? applyTransposed(rotation, subtract(point, translation))
      : add(apply(rotation, point), translation);
    stages.push(point);
  }
  return stages;
}

/** Given a residual's derivative by the last stage, adds those by the links to `row`. Returns that by the first stage. */
export function carryBack(
  links: readonly Link[],
  stages: readonly Vec3[],
  { slope, row }: { slope: Vec3; row: Float64Array },
): Vec3 {
  for (let k = links.length - 1; k >= 0; k--) {
    const { pose: { rotation, translation }, at, isInverse } = links[k];
    const sign = isInverse ? -1 : 1;
    const outer = isInverse ? apply(rotation, slope) : slope;
    const byTurn = cross(subtract(stages[isInverse ? k : k + 1], translation), outer);
    for (let i = 0; i < 3; i++) {
      row[at + i] += sign * byTurn[i];
      row[at + 3 + i] += sign * outer[i];
    }
    slope = isInverse ? outer : applyTransposed(rotation, slope);
  }
  return slope;
}

/** All links as one transform. */
export function chained(links: readonly Link[]): Transform<string, string> {
  return links.reduce(
    (whole: Transform<string, string>, { pose, isInverse }) =>
      compose<string, string, string>(isInverse ? invert(pose) : pose, whole),
    identity<string>(),
  );
}
