// Recordings changed in memory.
import * as bs from "boresight";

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
