/** A recording played through the monitor. */
import { BoresightError, InputError } from "../../errors.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import type { PointCloud } from "../../lidar/cloud.ts";
import { readAhead } from "../../recording/read_ahead.ts";
import { passingFrame, releaseCloud } from "../../recording/passing.ts";
import { chosenFrames, type FrameOptions, type Recording } from "../../recording/recording.ts";
import type { Image } from "../../vision/image.ts";
import { RoadMonitor } from "./monitor.ts";
import type { MonitorOptions, MonitorReport } from "./watch.ts";

export interface MonitorStep extends MonitorReport {
  readonly frame: number;
  /** Why the frame could not be read, if so. */
  readonly problem?: string;
}

/** One report per frame, starting from `cameraFromLidar` or else from the recording's `initial`. */
export async function* monitorRecording(
  recording: Recording,
  options: MonitorOptions & FrameOptions & { readonly cameraFromLidar?: CameraFromLidar } = {},
): AsyncGenerator<MonitorStep> {
  const { name, camera, initial } = recording;
  const { cameraFromLidar = initial?.cameraFromLidar } = options;
  if (!camera) throw new InputError(name, "monitoring needs the intrinsics in camera");
  if (!cameraFromLidar) {
    throw new InputError(name, "monitoring needs the pose to watch, in initial.cameraFromLidar");
  }
  const monitor = new RoadMonitor({ camera, cameraFromLidar }, options);
  const chosen = chosenFrames(recording, options);
  const sourceOf = readAhead(
    chosen,
    (index) => passingFrame(recording, index, camera),
  );
  const load = async (
    index: number,
  ): Promise<{ input?: { image: Image; cloud: PointCloud }; problem?: string }> => {
    try {
      const [image, cloud] = await sourceOf(index).load();
      return { input: { image, cloud } };
    } catch (error) {
      if (error instanceof BoresightError) return { problem: error.message };
      throw error;
    }
  };
  for (const frame of chosen) {
    const { input, problem } = await load(frame);
    const report = monitor.update(input);
    if (input) releaseCloud(input.cloud);
    yield { frame, ...report, problem };
  }
}
