/** A ray at which the returns end, or change their shade, should meet its face on a known line. */
import { carry, carryBack, chained } from "../../estimation/chain.ts";
import { indices } from "../../estimation/statistics.ts";
import { apply } from "../../geometry/matrix3.ts";
import { transformPoint } from "../../geometry/transform.ts";
import { addScaled, dot } from "../../geometry/vector.ts";
import type { CrossingObservation } from "../rig.ts";
import { type ScanPlace, wayToFace } from "./beam.ts";
import { bendOf, bendTerms, type Context, type Emit } from "./residual.ts";

export function emitCrossings(
  context: Context,
  place: ScanPlace,
  crossings: readonly CrossingObservation[],
  emit: Emit,
): void {
  const { rig, layout, state: { values } } = context;
  const { beamRadius, bloom } = layout.lidars[place.lidar];
  const sides = layout.views[place.view].scans[place.scan].sides!;
  const [scaleColumn] = layout.targetScale.columns;
  const others = [...indices(4).map((side) => sides + side), scaleColumn, layout.margin];
  const bend = bendOf(context);
  for (const [face, own] of Map.groupBy(crossings, ({ face }) => face)) {
    const { beams, links, bendAt } = wayToFace(context, { ...place, face }, others);
    const { row } = beams;
    const [sidesAt, scaleAt, marginAt, radiusAt, bloomAt] = [
      sides,
      scaleColumn,
      layout.margin,
      beamRadius,
      bloom,
    ].map((column) => row.at(column));
    const faceFromLidar = chained(links);
    for (const crossing of own) {
      const { normal, side, metresPerRadian, sigma } = crossing;
      const nx = normal[0];
      const ny = normal[1];
      const beam = beams.aim(crossing.ray, crossing);
      const direction = apply(faceFromLidar.rotation, beam.direction);
      const bent = bendTerms(rig, crossing.place);
      const range = (dot(bend, bent) - transformPoint(faceFromLidar, beam.origin)[2]) /
        direction[2];
      const stages = carry(links, addScaled(beam.origin, beam.direction, range));
      const hit = stages[links.length];
      // Whatever lifts the hit off the face makes it slide back along the ray.
      const slide = (nx * direction[0] + ny * direction[1]) / direction[2];
      row.values.fill(0);
      const slope = carryBack(links, stages, { slope: [nx, ny, -slide], row: row.values });
      beams.addAim(beam, crossing, { slope, range });
      for (let i = 0; bendAt >= 0 && i < 3; i++) row.values[bendAt + i] = slide * bent[i];
      const line = nx * crossing.place[0] + ny * crossing.place[1];
      row.values[scaleAt] = -line;
      let error = nx * hit[0] + ny * hit[1] - line * (1 + values[scaleColumn]);
      if (side === undefined) {
        error -= metresPerRadian * values[bloom];
        row.values[bloomAt] = -metresPerRadian;
      } else {
        error -= metresPerRadian * values[beamRadius] + values[layout.margin] +
          values[sides + side];
        row.values[radiusAt] = -metresPerRadian;
        row.values[marginAt] = row.values[sidesAt + side] = -1;
      }
      const excess = side === undefined ? "patternMark" : "outlineMark";
      emit({ error, row, sigma, excess, gain: metresPerRadian, role: "mark" });
    }
  }
}
