/** A rig's boards, described for the joint fit. Each LiDAR's part is that of a rig with one camera. */
import {
  onlyCamera,
  type Rig,
  type ScanGeometry,
  type ScanObservations,
  weighCorners,
} from "../../../fitting/rig.ts";
import {
  compose,
  identity,
  invert,
  type Transform,
  transformPoint,
} from "../../../geometry/transform.ts";
import type { Vec2 } from "../../../geometry/vector.ts";
import type { CornerMatches } from "../../../vision/board_pose.ts";
import { type BoardModelOptions, boardRig } from "../model.ts";
import type { RigFeatures } from "./extract.ts";
import { quarterTurn } from "./links.ts";
import type { RigMatch, RigView } from "./match.ts";

/** The linked sensors in the order that the fit has them. */
export function fittedSensors({ rigFromSensor }: RigMatch): number[] {
  return [...rigFromSensor.keys()].sort((a, b) => a - b);
}

/** A sighting's corners in the frame of its view. */
export function turnedCorners({ seen, turns }: RigView["sightings"][number]): CornerMatches {
  const turn = quarterTurn(turns);
  const points = seen.corners.points.map(([x, y]): Vec2 => {
    const [across, down] = transformPoint(turn, [x, y, 0]);
    return [across, down];
  });
  return { pixels: seen.corners.pixels, points };
}

export function jointRig(
  match: RigMatch,
  features: RigFeatures,
  options: BoardModelOptions = {},
): Rig {
  const { pairs: views, sensors, rigFromSensor } = match;
  const [cameras, lidars] = ["camera", "lidar"].map((kind) =>
    fittedSensors(match).filter((sensor) => sensors[sensor].kind === kind)
  );
  const rigFrom = <From extends string>(sensor: number): Transform<"rig", From> => {
    const { rotation, translation } = rigFromSensor.get(sensor)!;
    return { rotation, translation };
  };
  const parts = lidars.map((lidar) => {
    const own = views.filter(({ scans }) => scans.some(({ sensor }) => sensor === lidar));
    const pairs = own.map(({ index, sightings: [{ seen }], scans }) => ({
      index,
      seen,
      scanned: scans.find(({ sensor }) => sensor === lidar)!.scanned,
    }));
    const rough = compose(identity<"camera", "rig">(), rigFrom<"lidar">(lidar));
    return { own, rig: boardRig({ pairs, rough }, features, options) };
  });
  const partOf = (view: number, scan: number): { lidar: number; rig: Rig; place: number } => {
    const lidar = lidars.indexOf(views[view].scans[scan].sensor);
    return { lidar, rig: parts[lidar].rig, place: parts[lidar].own.indexOf(views[view]) };
  };
  return {
    cameras: cameras.map((sensor) => ({
      ...onlyCamera(features.cameras[sensor].lens!),
      cameraFromRig: invert(rigFrom<"camera">(sensor)),
    })),
    lidars: parts.map(({ rig }) => rig.lidars[0]),
    faces: [],
    halfSize: parts[0].rig.halfSize,
    views: views.map(({ sightings, scans }, view) => ({
      rigFromTarget: compose(
        compose(rigFrom<"camera">(sightings[0].sensor), sightings[0].seen.cameraFromBoard),
        identity<"board", "target">(),
      ),
      corners: sightings.map((one) =>
        weighCorners({ ...one.seen, corners: turnedCorners(one) }, {
          camera: cameras.indexOf(one.sensor),
        })
      ),
      scans: scans.map((_, scan) => {
        const { lidar, rig, place } = partOf(view, scan);
        return { ...rig.views[place].scans[0], lidar };
      }),
    })),
    observe({ view, scan, round, geometryOf }, geometry): ScanObservations {
      const { lidar, rig, place } = partOf(view, scan);
      const ofPart = (own: number): ScanGeometry => {
        const shown = parts[lidar].own[own];
        return geometryOf(
          views.indexOf(shown),
          shown.scans.findIndex(({ sensor }) => sensor === lidars[lidar]),
        );
      };
      return {
        ...rig.observe!({ view: place, scan: 0, round, geometryOf: ofPart }, geometry),
        lidar,
      };
    },
  };
}
