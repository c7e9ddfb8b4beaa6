/** A camera from the file of any common calibration tool. */
import { InputError } from "../../errors.ts";
import type { Camera } from "../../geometry/camera.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import { isTree, lookUp, numbersAt, parseDocument, type Tree } from "./document.ts";
import { exists, readBytes } from "../files.ts";
import { isKitti, kittiIntrinsics, USUAL_CAMERA } from "./kitti_calibration.ts";
import { cameraSchema, validate } from "../stored/schema.ts";
import { decodeText, quote } from "../text/text.ts";

/** A camera as files state it. Some leave the size out. */
export interface StatedCamera {
  readonly model?: string;
  /** 3×3, row by row. */
  readonly matrix: readonly number[];
  readonly distortion: readonly number[];
  readonly size?: readonly number[];
}

export interface CameraFileOptions {
  /** The images' size, for a file that does not state it. */
  readonly size?: Vec2;
  /** KITTI's camera number, where the path does not choose one. Default 2. */
  readonly kittiCamera?: string;
}

/** `FILE#NAME` picks one of a file's cameras. */
export async function splitChoice(path: string): Promise<{ file: string; choice?: string }> {
  const match = /^(.+)#([^#/\\]+)$/.exec(path);
  return match && !await exists(path) ? { file: match[1], choice: match[2] } : { file: path };
}

export function toCamera(
  { model = "pinhole", matrix, distortion, size }: StatedCamera,
  source: string,
): Camera {
  const [fx, skew, cx, below, fy, cy, ...last] = matrix;
  if (matrix.length !== 9 || below !== 0 || `${last}` !== "0,0,1" || Math.abs(skew) > 1e-3 * fx) {
    throw new InputError(
      source,
      `the camera matrix is ${matrix.join(" ")}, expected fx 0 cx 0 fy cy 0 0 1`,
    );
  }
  if (!size) {
    throw new InputError(
      source,
      "does not state the image size; name it in a recording, or pass size",
    );
  }
  // OpenCV pads its coefficients to 12 or 14 with zeros.
  const terms = distortion.slice(8).every((term) => term === 0)
    ? distortion.slice(0, 8)
    : distortion;
  const isFisheye = /^(fisheye|equidistant)$/i.test(model);
  return validate(cameraSchema, {
    model: /^(none|)$/i.test(model) ? "pinhole" : model,
    width: size[0],
    height: size[1],
    ...{ fx, fy, cx, cy },
    distortion: isFisheye && terms.slice(4).every((term) => term === 0) ? terms.slice(0, 4) : terms,
  }, source);
}

function fromKalibr(tree: Tree, file: string): StatedCamera {
  const projection = `${lookUp(tree, "camera_model") ?? "pinhole"}`;
  if (projection.toLowerCase() !== "pinhole") {
    throw new InputError(
      file,
      `camera_model is ${
        quote(projection)
      }; only pinhole, with radtan or equidistant, is supported`,
    );
  }
  const [fx, fy, cx, cy] = numbersAt(tree, ["intrinsics"], file) ?? [];
  return {
    model: `${lookUp(tree, "distortion_model") ?? ""}`,
    matrix: [fx, 0, cx, 0, fy, cy, 0, 0, 1],
    distortion: numbersAt(tree, ["distortion_coeffs"], file) ?? [],
    size: numbersAt(tree, ["resolution"], file),
  };
}

function fromTree(tree: Tree, file: string, choice: string | undefined): StatedCamera {
  const chained = lookUp(tree, choice ?? "cam0");
  if (isTree(chained) && lookUp(chained, "intrinsics")) return fromKalibr(chained, file);
  const n = choice?.replace(/^M/i, "") ?? "1";
  const matrix = numbersAt(tree, [...choice ? [] : ["camera_matrix", "K"], `M${n}`, `K${n}`], file);
  if (!matrix) {
    const wanted = choice ? `camera ${quote(choice)}` : "camera_matrix, K, M1 or cam0";
    throw new InputError(
      file,
      `has no ${wanted}; its keys are ${Object.keys(tree).slice(0, 12).map(quote).join(", ")}`,
    );
  }
  const [width, height] = ["width", "height"].map((side) =>
    numbersAt(tree, [`image_${side}`, side], file)?.[0]
  );
  return {
    model: `${lookUp(tree, "fisheye_model")}` === "1"
      ? "fisheye"
      : `${lookUp(tree, "distortion_model") ?? ""}`,
    matrix,
    distortion: numbersAt(
      tree,
      ["distortion_coefficients", "distortion", "dist_coeffs", "D", `D${n}`],
      file,
    ) ?? [],
    size: width && height ? [width, height] : undefined,
  };
}

/** What a calibration file says of its camera. */
export async function readStatedCamera(
  path: string,
  options: CameraFileOptions = {},
): Promise<StatedCamera> {
  const { file, choice } = await splitChoice(path);
  const text = decodeText(await readBytes(file));
  if (isKitti(text)) {
    return kittiIntrinsics(text, file, {
      camera: choice?.at(-1) ?? options.kittiCamera ?? USUAL_CAMERA,
      size: options.size,
    });
  }
  const tree = await parseDocument(text, file);
  const own = isTree(tree.camera) ? tree.camera : tree;
  if (!("fx" in own)) return fromTree(tree, file, choice);
  const { model, fx, fy, cx, cy, distortion, width, height } = validate(cameraSchema, own, file);
  return { model, matrix: [fx, 0, cx, 0, fy, cy, 0, 0, 1], distortion, size: [width, height] };
}

/**
 * Reads ROS camera_info (YAML or INI), OpenCV YAML or XML, Kalibr, KITTI, or a saved result. Of
 * several cameras it takes the first, or the one named as in `camchain.yaml#cam1`.
 */
export async function readCamera(path: string, options: CameraFileOptions = {}): Promise<Camera> {
  const stated = await readStatedCamera(path, options);
  return toCamera({ ...stated, size: stated.size ?? options.size }, path);
}
