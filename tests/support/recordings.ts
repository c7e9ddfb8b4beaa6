// Recordings changed in memory.
import * as bs from "boresight";
import { selectPoints } from "../../lib/lidar/cloud.ts";

export function mapSource<Data>(source: bs.Source<Data> | undefined, change: (data: Data) => Data) {
  return source && { name: source.name, load: async () => change(await source.load()) };
}

/** The same rig with its LiDAR's axes turned, and the reference that goes with it. */
export function turnClouds(
  recording: bs.Recording,
  reference: bs.CameraFromLidar,
  rotation: bs.Mat3,
) {
  const turn: bs.Transform<"lidar", "lidar"> = { rotation, translation: [0, 0, 0] };
  const frames = recording.frames.map((frame) => ({
    ...frame,
    cloud: mapSource(frame.cloud, (cloud) => bs.transformCloud(turn, cloud)),
  }));
  return { recording: { ...recording, frames }, reference: bs.compose(reference, bs.invert(turn)) };
}

export function blank({ width, height }: { width: number; height: number }): bs.Image {
  return { width, height, channels: 1, data: new Uint8Array(width * height).fill(120) };
}

/** A method's example and its true pose. */
export async function openExample(method: bs.Method) {
  const folder = bs.exampleFolder(method);
  const recording = await bs.openRecording(folder);
  return { recording, reference: (await bs.readReference(folder))! };
}

export function unused({ frames }: Pick<bs.Result, "frames">) {
  return frames.filter(({ used }) => !used).map(({ index }) => index);
}

export function reasons({ verdict }: bs.Result) {
  return verdict.reasons.join("\n");
}

/** The same rig with its clouds shuffled, without rings, and in a frame in which the LiDAR stands at `origin`. */
export function inVehicleFrame(
  recording: bs.Recording,
  reference: bs.CameraFromLidar,
  origin: bs.Vec3,
) {
  const move: bs.Transform<"lidar", "lidar"> = { ...bs.identity<"lidar">(), translation: origin };
  const shuffled = (cloud: bs.PointCloud) => {
    const order = Array.from({ length: cloud.count }, (_, i) => i * 15_485_863 % cloud.count);
    return { ...selectPoints(bs.transformCloud(move, cloud), order), ring: undefined };
  };
  const frames = recording.frames.map((frame) => ({
    ...frame,
    cloud: mapSource(frame.cloud, shuffled),
  }));
  return {
    recording: { ...recording, frames, initial: undefined },
    reference: bs.compose(reference, bs.invert(move)),
  };
}
