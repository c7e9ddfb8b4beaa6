/** `boresight correct`. */
import { join } from "node:path";
import { InputError } from "../errors.ts";
import { readCloud } from "../io/clouds/cloud.ts";
import { encodePcd } from "../io/clouds/pcd.ts";
import { exists } from "../io/files.ts";
import { readResult } from "../io/stored/result.ts";
import { correctCloud } from "../lidar/lidar_errors.ts";
import { pairCalibration } from "../recording/sensors.ts";
import { type Arguments, type Command, deliver, EXIT } from "./command.ts";

export const correctCommand: Command = {
  flags: {
    "pose RESULT": "the result.json of this LiDAR's calibration, or its folder",
    "lidar NAME": "of a rig, the LiDAR that the cloud is from",
    "out FILE.pcd": "where to write it",
    "overwrite": "replace what --out finds there",
  },
  async run(args: Arguments): Promise<number> {
    const { pose, out } = args.values;
    if (pose === undefined) throw new InputError("--pose", "is needed: the result of calibrate");
    if (!out?.toLowerCase().endsWith(".pcd")) {
      throw new InputError("--out", "is needed, and has to name a .pcd file");
    }
    const inside = join(pose, "result.json");
    const file = await exists(inside) ? inside : pose;
    const result = await readResult(file);
    const names = Object.keys(result.lidars ?? {});
    if (names.length > 1 && args.values.lidar === undefined) {
      throw new InputError("--lidar", `is needed: one of ${names.join(", ")}`);
    }
    const { verdict } = result;
    const { lidar } = args.values.lidar === undefined
      ? result
      : pairCalibration(result, { lidar: args.values.lidar });
    if (!lidar) {
      throw new InputError(
        file,
        "holds no errors of the LiDAR; calibrate again, by a method with a target",
      );
    }
    if (verdict.level === "bad") {
      console.error(`warning: this result is bad: ${verdict.reasons[0]}`);
    }
    const cloud = await readCloud(args.operand!);
    if (lidar.rangeWalk && !cloud.intensity) {
      console.error(
        "warning: this cloud has no intensity, so its dark returns keep their range walk",
      );
    }
    await deliver(encodePcd(correctCloud(cloud, lidar)), args);
    return EXIT.ok;
  },
};
