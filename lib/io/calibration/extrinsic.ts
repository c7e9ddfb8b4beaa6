/** A `cameraFromLidar` from another tool's file, or from one of our own. */
import { InputError } from "../../errors.ts";
import { type CameraFromLidar, fromMatrix } from "../../geometry/transform.ts";
import { isTree, lookUp, numbersAt, parseDocument } from "./document.ts";
import { reimportPose } from "../export/reimport.ts";
import { readBytes } from "../files.ts";
import { type CameraFileOptions, splitChoice } from "./intrinsics.ts";
import { isKitti, kittiExtrinsic, USUAL_CAMERA } from "./kitti_calibration.ts";
import { decodeText } from "../text/text.ts";

/** Reads a result, any export, KITTI's calibration, or YAML with `cameraFromLidar` or `T_cam_lidar`. */
export async function readExtrinsic(
  path: string,
  { kittiCamera = USUAL_CAMERA }: Pick<CameraFileOptions, "kittiCamera"> = {},
): Promise<CameraFromLidar> {
  const { file, choice } = await splitChoice(path);
  const text = decodeText(await readBytes(file));
  try {
    if (isKitti(text)) return await kittiExtrinsic(text, file, choice?.at(-1) ?? kittiCamera);
    const exported = await reimportPose(text, file);
    if (exported) return exported;
    const tree = await parseDocument(text, file);
    const chained = lookUp(tree, choice ?? "cam0");
    const values = numbersAt(
      isTree(chained) ? chained : tree,
      ["cameraFromLidar", "T_cam_lidar"],
      file,
    );
    if (!values) throw new InputError(file, "has neither cameraFromLidar nor T_cam_lidar");
    return fromMatrix(
      Array.from(
        { length: Math.ceil(values.length / 4) },
        (_, i) => values.slice(4 * i, 4 * i + 4),
      ),
    );
  } catch (error) {
    throw error instanceof InputError && error.source === "transform"
      ? new InputError(file, error.problem)
      : error;
  }
}
