/** A return should lie on its face. */
import { carry, carryBack } from "../../estimation/chain.ts";
import { IDENTITY3 } from "../../geometry/matrix3.ts";
import { addScaled, dot, norm, scale } from "../../geometry/vector.ts";
import type { PlanePoint } from "../../lidar/flat_summary.ts";
import type { RangeObservation } from "../rig.ts";
import { type ScanPlace, wayToFace } from "./beam.ts";
import { bendOf, bendSlopes, bendTerms, type Context, type Emit } from "./residual.ts";

export function emitRanges(
  context: Context,
  place: ScanPlace,
  ranges: readonly RangeObservation[],
  emit: Emit,
): void {
  const bend = bendOf(context);
  for (const [face, own] of Map.groupBy(ranges, ({ face }) => face)) {
    const { beams, links, bendAt } = wayToFace(context, { ...place, face });
    const { row } = beams;
    for (const observation of own) {
      const measured = norm(observation.point);
      const beam = beams.aim(scale(observation.point, 1 / measured), observation);
      const range = beams.trueRange(measured, observation);
      const stages = carry(links, addScaled(beam.origin, beam.direction, range));
      const onFace = stages[links.length];
      const bent = bendTerms(context.rig, onFace);
      const tilt = bendSlopes(context.rig, bend, onFace);
      row.values.fill(0);
      const slope = carryBack(links, stages, { slope: [-tilt[0], -tilt[1], 1], row: row.values });
      beams.addAim(beam, observation, { slope, range });
      beams.addRange(measured, observation, dot(slope, beam.direction));
      for (let i = 0; bendAt >= 0 && i < 3; i++) row.values[bendAt + i] = -bent[i];
      emit({
        error: onFace[2] - dot(bend, bent),
        row,
        sigma: observation.sigma,
        excess: "patch",
        role: "range",
      });
    }
  }
}

/** A return should lie near the target's origin. */
export function emitMiddle(
  context: Context,
  place: ScanPlace,
  { point, sigma }: PlanePoint,
  emit: Emit,
): void {
  const { beams: { row }, links } = wayToFace(context, { ...place, face: 0 });
  const stages = carry(links, point);
  for (const axis of [0, 1]) {
    row.values.fill(0);
    carryBack(links, stages, { slope: IDENTITY3[axis], row: row.values });
    emit({ error: stages[links.length][axis], row, sigma, role: "prior" });
  }
}
