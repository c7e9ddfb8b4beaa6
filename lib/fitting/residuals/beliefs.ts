/** A parameter should stay near what its prior expects. */
import { carry, carryBack, chained } from "../../estimation/chain.ts";
import { applyTransposed, IDENTITY3 } from "../../geometry/matrix3.ts";
import { logDerivative, vectorFromRotation } from "../../geometry/rotation.ts";
import { poseDelta } from "../../geometry/transform.ts";
import { scale } from "../../geometry/vector.ts";
import { type Scalar, sixFrom } from "../layout.ts";
import type { NoiseName } from "../priors.ts";
import type { ScanPlace } from "./beam.ts";
import { type Context, type Emit, Row } from "./residual.ts";

const scalarRow = new Row([0]);

export function emitScalar({ state }: Context, { column, sigma }: Scalar, emit: Emit): void {
  const row = scalarRow;
  row.columns[0] = column;
  row.values[0] = 1;
  const error = state.values[column];
  if (typeof sigma === "number") emit({ error, row, sigma, role: "prior" });
  else emit({ error, row, sigma: 0, excess: sigma, role: "prior" });
}

export function emitFace({ rig, layout, state }: Context, face: number, emit: Emit): void {
  const { pose, sigmas } = rig.faces[face];
  const delta = poseDelta(pose, state.faces[face]);
  const row = new Row(sixFrom(layout.faces[face]));
  const byTurn = logDerivative([delta[0], delta[1], delta[2]]);
  delta.forEach((error, axis) => {
    row.values.fill(0);
    if (axis < 3) row.values.set(byTurn[axis]);
    else row.values[axis] = 1;
    emit({ error, row, sigma: sigmas[axis], role: "prior" });
  });
}

/** About and along the target's x, y and z. A target of several faces has no axis that stands out, and neither has the gap between two LiDARs. */
const SLIP_NOISE: Readonly<Record<"board" | "faces", readonly NoiseName[]>> = {
  board: ["tilt", "tilt", "spin", "sideways", "sideways", "depth"],
  faces: ["turn", "turn", "turn", "shift", "shift", "shift"],
};

/**
 * A LiDAR's target should be where the cameras' is. Their gap, the slip, is the error that all of a
 * scan's returns share. A view's further scans share the first one's slip, so they are tied to that scan.
 */
export function emitSlip(
  { rig, layout, state }: Context,
  { view, scan, lidar }: ScanPlace,
  emit: Emit,
): void {
  const { pose: viewColumn, scans: columns } = layout.views[view];
  if (viewColumn === undefined) return;
  const { pose, scans } = state.views[view];
  const first = rig.views[view].scans[0].lidar;
  const own = [layout.lidars[lidar].pose, columns[scan].pose];
  const before = scan === 0 ? [viewColumn] : [columns[0].pose, layout.lidars[first].pose];
  const row = new Row([...before, ...own].flatMap(sixFrom));
  const links = [
    ...scan === 0
      ? row.link(pose, viewColumn)
      : [...row.link(scans[0], before[0], true), ...row.link(state.lidars[first], before[1])],
    ...row.link(state.lidars[lidar], own[0], true),
    ...row.link(scans[scan], own[1]),
  ];
  const names = SLIP_NOISE[rig.faces.length > 0 || scan > 0 ? "faces" : "board"];
  const { rotation } = chained(links);
  const turn = vectorFromRotation(rotation);
  const targetFromRig = chained(links.slice(-2)).rotation;
  logDerivative(turn).forEach((byTurn, axis) => {
    const inRig = applyTransposed(targetFromRig, byTurn);
    const byFirstScan = scan === 0 ? [] : [scale(applyTransposed(rotation, byTurn), -1)];
    row.values.fill(0);
    [...byFirstScan, inRig, scale(inRig, -1), byTurn].forEach((slope, k) =>
      row.values.set(slope, links[k].at)
    );
    emit({ error: turn[axis], row, sigma: 0, excess: names[axis], role: "tie" });
  });
  const stages = carry(links, [0, 0, 0]);
  stages[links.length].forEach((error, axis) => {
    row.values.fill(0);
    carryBack(links, stages, { slope: IDENTITY3[axis], row: row.values });
    emit({ error, row, sigma: 0, excess: names[3 + axis], role: "tie" });
  });
}
