/** Reads the ROS, URDF and CSV exports again. Nothing in a ROS transform says which frame is the camera, so our comment has to. */
import { InputError } from "../../errors.ts";
import { rotationFromRollPitchYaw, rotationFromVector } from "../../geometry/rotation.ts";
import {
  type CameraFromLidar,
  compose,
  fromMatrix,
  invert,
  type Transform,
} from "../../geometry/transform.ts";
import { norm, scale, type Vec3 } from "../../geometry/vector.ts";
import { isTree, lookUp, numbersAt, parseDocument } from "../calibration/document.ts";
import { inUnit, METRES } from "../clouds/cloud_fields.ts";
import { nameAndUnit, parseTable } from "../text/table.ts";

type Pose = Transform<"frame", "frame">;

/** From x, y, z and a quaternion x, y, z, w. */
export function poseFromQuaternion([x, y, z, ...rest]: readonly number[], file: string): Pose {
  const axis: Vec3 = [rest[0], rest[1], rest[2]];
  const w = rest[3];
  const length = norm(axis);
  if (!(Math.abs(Math.hypot(length, w) - 1) < 1e-2 && Number.isFinite(x + y + z))) {
    throw new InputError(file, "lacks a translation or a unit quaternion");
  }
  return {
    rotation: rotationFromVector(scale(axis, 2 * Math.atan2(length, w) / (length || 1))),
    translation: [x, y, z],
  };
}

async function fromRos(text: string, file: string): Promise<Pose> {
  if (text.includes("static_transform_publisher")) {
    return poseFromQuaternion(
      ["x", "y", "z", "qx", "qy", "qz", "qw"].map((flag) =>
        Number(new RegExp(`--${flag}\\s+(\\S+)`).exec(text)?.[1])
      ),
      file,
    );
  }
  // A rig's export starts with its first camera: one message, or two joints.
  const tree = await parseDocument(text.split(/(?<=rotation:.*\s+)^---/m)[0], file);
  const at = (...keys: string[]): unknown =>
    keys.reduce((node: unknown, key) => isTree(node) ? lookUp(node, key) : undefined, tree);
  if (lookUp(tree, "joint") === undefined) {
    const part = (name: string, axes: string): number[] =>
      [...axes].map((axis) => Number(at("transform", name, axis)));
    return poseFromQuaternion([...part("translation", "xyz"), ...part("rotation", "xyzw")], file);
  }
  return [lookUp(tree, "joint")].flat().slice(0, 2).map((joint): Pose => {
    const origin = isTree(joint) && lookUp(joint, "origin");
    const [xyz, rpy] = ["xyz", "rpy"].map((key) =>
      isTree(origin) ? numbersAt(origin, [key], file) : undefined
    );
    if (xyz?.length !== 3 || rpy?.length !== 3) {
      throw new InputError(file, "a joint lacks an origin with xyz and rpy");
    }
    return {
      rotation: rotationFromRollPitchYaw([rpy[0], rpy[1], rpy[2]]),
      translation: [xyz[0], xyz[1], xyz[2]],
    };
  }).reduce((a, b) => compose(a, b));
}

function fromCsv(text: string, file: string): CameraFromLidar {
  const { names = [], column } = parseTable(text, file, 9);
  const rows = text.match(/(camera|lidar)From(Lidar|Camera)/gi) ?? [];
  const row = rows.findIndex((name) => /^camera/i.test(name));
  const cell = (wanted: string): number => {
    const at = names.findIndex((name) => nameAndUnit(name).name === wanted);
    if (at < 0 || row < 0) {
      throw new InputError(file, `has no row cameraFromLidar with a column ${wanted}`);
    }
    return column(at)[row] * inUnit(names[at], METRES, file);
  };
  return fromMatrix(
    [1, 2, 3].map((i) => [`r${i}1`, `r${i}2`, `r${i}3`, `t${"xyz"[i - 1]}`].map(cell)),
  );
}

/** Nothing if the text is none of these. */
export async function reimportPose(
  text: string,
  file: string,
): Promise<CameraFromLidar | undefined> {
  if (/\br11\b/i.test(text)) return fromCsv(text, file);
  if (!/static_transform_publisher|child_frame_id|<joint/.test(text)) return undefined;
  if (!text.includes("lidarFromCamera")) {
    throw new InputError(
      file,
      "does not say which frame is the camera; only the ROS and URDF files that Boresight exports are read",
    );
  }
  const { rotation, translation } = invert(await fromRos(text, file));
  return { rotation, translation };
}
