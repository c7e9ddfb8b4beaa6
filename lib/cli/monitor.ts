/** `boresight monitor`. */
import { InputError, StageError } from "../errors.ts";
import { indices } from "../estimation/statistics.ts";
import { type CameraFromLidar, poseError, toMatrix } from "../geometry/transform.ts";
import { openRecording } from "../io/stored/recording.ts";
import { readResult } from "../io/stored/result.ts";
import type { Recording } from "../recording/recording.ts";
import type { RoadBestOptions } from "../methods/road/mod.ts";
import { monitorRecording } from "../methods/road/stream.ts";
import { calibrate } from "../calibrate.ts";
import { formatMatrix, formatPoseError } from "../quality/summary.ts";
import { type Arguments, type Command, EXIT, numbersOf, showProgress } from "./command.ts";

export const MOTION_FLAGS = {
  "speed M/S": "road: the vehicle's speed (default: estimated)",
  "spin-rate HZ": "road: the LiDAR's turns per second, counter-clockwise (default -10)",
};

export function motionOf(args: Arguments): RoadBestOptions {
  const [speed, spinRate] = ["speed", "spin-rate"].map((flag) =>
    numbersOf(args, flag, { count: 1 })?.[0]
  );
  if (spinRate === 0) throw new InputError("--spin-rate", "cannot be 0");
  return { speed, spinRate };
}

async function startingPose(recording: Recording, args: Arguments): Promise<CameraFromLidar> {
  if (args.values.pose) return (await readResult(args.values.pose)).cameraFromLidar;
  if (recording.initial?.cameraFromLidar) return recording.initial.cameraFromLidar;
  console.error("No pose is given, so the first frames are calibrated.");
  const frames = indices(Math.min(6, recording.frames.length));
  const { verdict, cameraFromLidar } = await calibrate(recording, {
    ...motionOf(args),
    frames,
    onProgress: showProgress,
  });
  if (verdict.level === "bad") throw new StageError("first frames", verdict.reasons[0]);
  return cameraFromLidar;
}

export const monitorCommand: Command = {
  summary: "Watch a calibration along a drive, and correct it after a knock.",
  operand: "FOLDER",
  flags: {
    "pose RESULT": "the result.json to start from (default: initial.cameraFromLidar)",
    ...MOTION_FLAGS,
    "json": "print a line of JSON per frame",
  },
  async run(args: Arguments): Promise<number> {
    const recording = await openRecording(args.operand!);
    const start = await startingPose(recording, args);
    let unread = 0;
    let pose = start;
    for await (
      const step of monitorRecording(recording, { ...motionOf(args), cameraFromLidar: start })
    ) {
      const { frame, alarm, state, zScore, problem } = step;
      pose = step.cameraFromLidar;
      if (problem) {
        unread++;
        console.error(`warning: frame ${frame}: read: ${problem}`);
      }
      console.log(
        args.switches.has("json")
          ? JSON.stringify({
            frame,
            alarm,
            cameraFromLidar: toMatrix(pose),
            state,
            clarity: zScore,
            zScore,
          })
          : `frame ${frame}: ${alarm ? "ALARM" : state}, ${
            formatPoseError(poseError(pose, start))
          } from the start`,
      );
    }
    if (!args.switches.has("json")) {
      console.log(`\ncameraFromLidar [R | t], in metres\n${formatMatrix(pose)}`);
    }
    return unread === recording.frames.length ? EXIT.usage : EXIT.ok;
  },
};
