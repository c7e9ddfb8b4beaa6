/** A corner should project onto the pixel at which it was found. */
import { carry, carryBack } from "../../estimation/chain.ts";
import { projectWithJacobian } from "../../geometry/camera.ts";
import { lensDerivative } from "../../geometry/lens.ts";
import { dot, type Vec2 } from "../../geometry/vector.ts";
import { sixFrom } from "../layout.ts";
import type { CornerObservation } from "../rig.ts";
import { bendOf, bendTerms, type Context, type Emit, Row } from "./residual.ts";

export function emitCorners(
  context: Context,
  { view, corners }: { view: number; corners: CornerObservation },
  emit: Emit,
): void {
  const { rig, layout, state } = context;
  const { camera, cameraFromRig } = state.cameras[corners.camera];
  const { pose: cameraColumn, lens, prior: { terms } } = layout.cameras[corners.camera];
  const poses = [layout.faces[corners.face], layout.views[view].pose, cameraColumn];
  const [scaleColumn] = layout.targetScale.columns;
  const row = new Row([
    ...poses.flatMap(sixFrom),
    scaleColumn,
    ...layout.bend?.columns ?? [],
    ...lens.columns,
  ]);
  const links = [
    ...row.link(state.faces[corners.face], poses[0], true),
    ...row.link(state.views[view].pose, poses[1]),
    ...row.link(cameraFromRig, poses[2]),
  ];
  const [scaleAt, bendAt, lensAt] = [scaleColumn, layout.bend?.columns[0] ?? -1, lens.columns[0]]
    .map((column) => row.at(column));
  const size = 1 + state.values[scaleColumn];
  const bend = bendOf(context);
  const { values } = row;
  const byLens: Vec2[] = [];
  for (let k = 0; k < corners.points.length; k++) {
    const place = corners.points[k];
    const bent = bendTerms(rig, place);
    const stages = carry(links, [size * place[0], size * place[1], dot(bend, bent)]);
    const point = stages[links.length];
    const { pixel, jacobian } = projectWithJacobian(camera, point);
    const at = { point, pixel };
    for (let i = 0; i < terms.length; i++) byLens[i] = lensDerivative(camera, terms[i], at);
    for (let axis = 0; axis < 2; axis++) {
      values.fill(0);
      const slope = carryBack(links, stages, { slope: jacobian[axis], row: values });
      values[scaleAt] = slope[0] * place[0] + slope[1] * place[1];
      for (let i = 0; bendAt >= 0 && i < 3; i++) values[bendAt + i] = slope[2] * bent[i];
      for (let i = 0; i < terms.length; i++) values[lensAt + i] = byLens[i][axis];
      emit({
        error: pixel[axis] - corners.pixels[k][axis],
        row,
        sigma: corners.sigma,
        role: "corner",
      });
    }
  }
}
