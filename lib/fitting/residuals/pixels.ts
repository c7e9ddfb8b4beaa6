/** A LiDAR point should project onto a pixel, or onto a line of the image. */
import { carry, carryBack } from "../../estimation/chain.ts";
import { projectWithJacobian } from "../../geometry/camera.ts";
import { lensDerivative } from "../../geometry/lens.ts";
import { addScaled, dot, norm, scale } from "../../geometry/vector.ts";
import { sixFrom } from "../layout.ts";
import type { PixelObservation } from "../rig.ts";
import { BeamModel, type ScanPlace } from "./beam.ts";
import type { Context, Emit } from "./residual.ts";

export function emitPixels(
  context: Context,
  { lidar }: ScanPlace,
  observation: PixelObservation,
  emit: Emit,
): void {
  const { layout, state } = context;
  const { parts, sigma, excess, gain, byTremor, byBloom = 0 } = observation;
  const { camera, cameraFromRig } = state.cameras[observation.camera];
  const { pose: cameraColumn, lens, prior } = layout.cameras[observation.camera];
  const { pose: lidarColumn, bloom } = layout.lidars[lidar];
  const beams = new BeamModel(context, lidar, [
    ...sixFrom(cameraColumn),
    ...sixFrom(lidarColumn),
    ...lens.columns,
  ]);
  const { row } = beams;
  const links = [
    ...row.link(state.lidars[lidar], lidarColumn),
    ...row.link(cameraFromRig, cameraColumn),
  ];
  const lensAt = row.at(lens.columns[0]);
  let error = -byBloom * state.values[bloom];
  row.values[row.at(bloom)] = -byBloom;
  for (const { point: scanned, pixel: seen, direction: [du, dv] } of parts) {
    const measured = norm(scanned);
    const beam = beams.aim(scale(scanned, 1 / measured), {});
    const range = beams.trueRange(measured, {});
    const stages = carry(links, addScaled(beam.origin, beam.direction, range));
    const point = stages[links.length];
    const { pixel, jacobian } = projectWithJacobian(camera, point);
    error += du * (pixel[0] - seen[0]) + dv * (pixel[1] - seen[1]);
    const slope = carryBack(links, stages, {
      slope: addScaled(scale(jacobian[0], du), jacobian[1], dv),
      row: row.values,
    });
    beams.addAim(beam, {}, { slope, range });
    beams.addRange(measured, {}, dot(slope, beam.direction));
    prior.terms.forEach((term, k) => {
      const [u, v] = lensDerivative(camera, term, { point, pixel });
      row.values[lensAt + k] += du * u + dv * v;
    });
  }
  const also = byTremor ? { excess: "sideways", gain: byTremor } as const : undefined;
  emit({ error, row, sigma, excess, gain, also, role: "tie" });
}
