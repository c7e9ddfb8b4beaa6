/** A point carried through several transforms, with the derivatives by each: the chain rule, once. */
import { apply, applyTransposed, type Mat3 } from "../geometry/matrix3.ts";
import {
  compose,
  identity,
  invert,
  type Transform,
  transformPoint,
} from "../geometry/transform.ts";
import { subtract, type Vec3 } from "../geometry/vector.ts";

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
  for (let k = 0; k < links.length; k++) {
    const { pose, isInverse } = links[k];
    point = isInverse
      ? applyTransposed(pose.rotation, subtract(point, pose.translation))
      : transformPoint(pose, point);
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
    // Written out, since a fit passes here once per link of every residual.
    const stage = stages[isInverse ? k : k + 1];
    const armX = sign * (stage[0] - translation[0]);
    const armY = sign * (stage[1] - translation[1]);
    const armZ = sign * (stage[2] - translation[2]);
    const x = outer[0];
    const y = outer[1];
    const z = outer[2];
    row[at] += armY * z - armZ * y;
    row[at + 1] += armZ * x - armX * z;
    row[at + 2] += armX * y - armY * x;
    row[at + 3] += sign * x;
    row[at + 4] += sign * y;
    row[at + 5] += sign * z;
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
