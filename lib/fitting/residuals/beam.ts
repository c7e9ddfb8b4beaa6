/** The LiDAR's errors within the fit: a return's true place, and the derivatives by each error. */
import type { Link } from "../../estimation/chain.ts";
import { addScaled, dot, scale, type Vec3 } from "../../geometry/vector.ts";
import { beamAxes } from "../../lidar/lidar_errors.ts";
import { type LidarColumns, sixFrom } from "../layout.ts";
import type { Beam } from "../rig.ts";
import { type Context, Row } from "./residual.ts";

/** A beam as it truly runs. */
export interface TrueBeam {
  readonly origin: Vec3;
  readonly direction: Vec3;
  readonly axes?: ReturnType<typeof beamAxes>;
}

/** Applies one LiDAR's errors as `correctCloud` does, and writes their derivatives into a row. */
export class BeamModel {
  readonly row: Row;
  readonly #columns: LidarColumns;
  readonly #values: Float64Array;
  readonly #axis?: Vec3;
  /** Where the range offset stands in the row. Scale, walk, beam radius, bloom and origin slope follow it. */
  readonly #at: number;

  /** `others` are the residuals' further columns. */
  constructor({ rig, layout, state }: Context, lidar: number, others: readonly number[]) {
    const columns = this.#columns = layout.lidars[lidar];
    const { rangeOffset, rangeScale, rangeWalk, beamRadius, bloom, originSlope, lasers } = columns;
    this.#values = state.values;
    this.#axis = rig.lidars[lidar].lasers?.axis;
    this.row = new Row([
      ...others,
      ...[
        ...rangeOffset.columns,
        rangeScale,
        rangeWalk,
        beamRadius,
        bloom,
        ...originSlope?.columns ?? [],
      ],
      ...lasers === undefined ? [] : [lasers, lasers + 1, lasers + 2],
    ]);
    this.#at = this.row.at(rangeOffset.columns[0]);
  }

  #ofLaser({ laser }: Beam, error: number): number {
    const { lasers } = this.#columns;
    return laser === undefined || lasers === undefined
      ? 0
      : this.#values[lasers + 3 * laser + error];
  }

  aim(ray: Vec3, beam: Beam): TrueBeam {
    if (!this.#axis) return { origin: [0, 0, 0], direction: ray };
    const axes = beamAxes(ray, this.#axis);
    return {
      origin: scale(axes.origin, this.#values[this.#columns.originSlope!.columns[0]]),
      direction: addScaled(
        addScaled(ray, axes.up, this.#ofLaser(beam, 1)),
        axes.sideways,
        this.#ofLaser(beam, 2),
      ),
      axes,
    };
  }

  trueRange(measured: number, beam: Beam): number {
    const { rangeOffset, rangeScale, rangeWalk } = this.#columns;
    const values = this.#values;
    return measured * (1 + values[rangeScale]) + values[rangeOffset.columns[0]] +
      values[rangeWalk] * (beam.darkness ?? 0) + this.#ofLaser(beam, 0);
  }

  /** Adds the derivatives by the beam's origin and direction, given `slope`: that by the point at `range`. */
  addAim(
    { axes }: TrueBeam,
    { laser }: Beam,
    { slope, range }: { slope: Vec3; range: number },
  ): void {
    if (!axes) return;
    const { values, columns } = this.row;
    values[this.#at + 5] += dot(slope, axes.origin);
    if (laser === undefined) return;
    const last = columns.length - 3;
    for (let i = 0; i < 3; i++) columns[last + i] = this.#columns.lasers! + 3 * laser + i;
    values[last + 1] += range * dot(slope, axes.up);
    values[last + 2] += range * dot(slope, axes.sideways);
  }

  /** Adds the derivatives by the range's errors, given that by the true range. */
  addRange(measured: number, { laser, darkness = 0 }: Beam, slope: number): void {
    const { values } = this.row;
    values[this.#at] += slope;
    values[this.#at + 1] += slope * measured;
    values[this.#at + 2] += slope * darkness;
    if (laser !== undefined && this.#axis) values[values.length - 3] += slope;
  }
}

/** Where in a rig a scan's observation belongs. */
export interface ScanPlace {
  readonly view: number;
  readonly scan: number;
  readonly lidar: number;
}

/** A beam model whose row also holds the way from the LiDAR to a face, and that way. */
export function wayToFace(
  context: Context,
  { view, scan, lidar, face }: ScanPlace & { face: number },
  others: readonly number[] = [],
): { beams: BeamModel; links: Link[]; bendAt: number } {
  const { layout, state } = context;
  const poses = [layout.views[view].scans[scan].pose, layout.faces[face]];
  const beams = new BeamModel(context, lidar, [
    ...poses.flatMap(sixFrom),
    ...layout.bend?.columns ?? [],
    ...others,
  ]);
  const { row } = beams;
  const links = [
    ...row.link(state.views[view].scans[scan], poses[0]),
    ...row.link(state.faces[face], poses[1]),
  ];
  return { beams, links, bendAt: row.at(layout.bend?.columns[0] ?? -1) };
}
