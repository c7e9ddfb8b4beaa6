/** Where a camera's ray to the beam's trace meets its face, it should be in the scan's plane. */
import { carry, carryBack } from "../../estimation/chain.ts";
import { projectWithJacobian, unproject } from "../../geometry/camera.ts";
import { lensDerivative } from "../../geometry/lens.ts";
import { apply, inverse, transpose } from "../../geometry/matrix3.ts";
import { add, dot, scale, type Vec3 } from "../../geometry/vector.ts";
import { sixFrom } from "../layout.ts";
import type { TraceObservation } from "../rig.ts";
import type { ScanPlace } from "./beam.ts";
import { type Context, type Emit, Row } from "./residual.ts";

export function emitTrace(
  context: Context,
  { view, scan }: ScanPlace,
  trace: TraceObservation,
  emit: Emit,
): void {
  const { layout, state } = context;
  const { camera, cameraFromRig } = state.cameras[trace.camera];
  const { pose: cameraColumn, lens, prior } = layout.cameras[trace.camera];
  const ray = unproject(camera, trace.pixel);
  if (!ray) return;
  const { pose: viewColumn, scans } = layout.views[view];
  const poses = [
    cameraColumn,
    viewColumn,
    layout.faces[trace.face],
    scans[scan].pose,
  ];
  const row = new Row([...poses.flatMap(sixFrom), ...lens.columns]);
  const toTarget = [
    ...row.link(cameraFromRig, cameraColumn, true),
    ...row.link(state.views[view].pose, viewColumn, true),
  ];
  const toFace = [...toTarget, ...row.link(state.faces[trace.face], poses[2])];
  const toLidar = [...toTarget, ...row.link(state.views[view].scans[scan], poses[3], true)];
  const [near, far] = [0, 1].map((range) => carry(toFace, scale(ray, range))[toFace.length][2]);
  const hit = scale(ray, near / (near - far));
  const stages = carry(toLidar, hit);
  const byHeight = carryBack(toLidar, stages, { slope: [0, 0, 1], row: row.values });
  // Whatever lifts the hit off the face makes it slide back along the ray.
  const slide: Vec3 = [0, 0, dot(byHeight, ray) / (near - far)];
  const slope = add(
    byHeight,
    carryBack(toFace, carry(toFace, hit), { slope: slide, row: row.values }),
  );
  // The pixel stays, so a change of the lens moves the hit against the way that it would move the pixel.
  const [a, b] = projectWithJacobian(camera, hit).jacobian;
  const byPixel = apply(inverse(transpose([a, b, ray])), slope);
  prior.terms.forEach((term, k) => {
    const [u, v] = lensDerivative(camera, term, { point: hit, pixel: trace.pixel });
    row.values[row.at(lens.columns[k])] = -(byPixel[0] * u + byPixel[1] * v);
  });
  emit({
    error: stages[toLidar.length][2],
    row,
    sigma: trace.sigma,
    excess: "trace",
    role: "range",
  });
}
