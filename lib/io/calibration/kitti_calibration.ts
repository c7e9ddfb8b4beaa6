/** KITTI's calibration files: one per frame in the object benchmark, two per day in the raw data. */
import { dirname, join } from "node:path";
import { InputError } from "../../errors.ts";
import { apply, inverse, type Mat3 } from "../../geometry/matrix3.ts";
import { type CameraFromLidar, compose, fromMatrix } from "../../geometry/transform.ts";
import type { Vec2, Vec3 } from "../../geometry/vector.ts";
import { readBytes } from "../files.ts";
import { decodeText, numbersIn } from "../text/text.ts";
import type { StatedCamera } from "./stated_camera.ts";

/** The left colour camera. */
export const USUAL_CAMERA = "2";

export function isKitti(text: string): boolean {
  // `p2` is also a lens term, and `P2` one of OpenCV's stereo matrices. KITTI's is a bare row.
  return /^[ \t]*(P\d[ \t]*:([ \t,]+[-+.\d][-+.\de]*){6}|(P_rect_\d\d|Tr_velo_to_cam)[ \t]*:)/im
    .test(text) || /^[ \t]*calib_time[ \t]*:.*\s+R[ \t]*:/i.test(text);
}

/** The camera that a folder such as `image_2` or `image_02` names. A file's number is a frame's. */
export function kittiCameraOf(images: string | undefined): string | undefined {
  return /(?:^|[\\/])image_0?([0-3])[\\/]/i.exec(images ?? "")?.[1];
}

/** Gives the first of some keys that the file has, which must hold `count` numbers. */
type Entries = (keys: readonly string[], count: number) => number[] | undefined;

function entriesOf(text: string, file: string): Entries {
  const lines = new Map(
    [...text.matchAll(/^[ \t]*(\w+)[ \t]*:(.*)$/gm)].map((
      [, key, rest],
    ) => [key.toLowerCase(), rest]),
  );
  return (keys, count) => {
    const key = keys.find((one) => lines.has(one.toLowerCase()));
    if (!key) return undefined;
    const values = numbersIn(lines.get(key.toLowerCase())!, file, key);
    if (values.length === count) return values;
    throw new InputError(file, `${key} has ${values.length} numbers, expected ${count}`);
  };
}

function projectionOf(entries: Entries, camera: string, file: string): number[] {
  const projection = entries([`P${camera}`, `P_rect_0${camera}`], 12);
  if (!projection) throw new InputError(file, `has neither P${camera} nor P_rect_0${camera}`);
  return projection;
}

/** The rectified camera; or the raw one, for images of the raw size. */
export function kittiIntrinsics(
  text: string,
  file: string,
  { camera, size }: { camera: string; size?: Vec2 },
): StatedCamera {
  const entries = entriesOf(text, file);
  const raw = entries([`S_0${camera}`], 2);
  const matrix = entries([`K_0${camera}`], 9);
  if (matrix && `${raw}` === `${size}`) {
    const keys = [..."KDS"].map((letter) => `${letter}_0${camera}`);
    return { matrix, distortion: entries([keys[1]], 5) ?? [], size: raw, keys, warnings: [] };
  }
  return {
    matrix: projectionOf(entries, camera, file).filter((_, i) => i % 4 < 3),
    distortion: [],
    size: entries([`S_rect_0${camera}`], 2),
    keys: [`P${camera}`, `P_rect_0${camera}`, `S_rect_0${camera}`].filter((key) =>
      entries([key], key.startsWith("P") ? 12 : 2)
    ),
    warnings: [],
  };
}

/** The pose of a rectified camera. For the raw data, both files are read from the file's folder. */
export async function kittiExtrinsic(
  text: string,
  file: string,
  camera: string,
): Promise<CameraFromLidar> {
  const own = entriesOf(text, file);
  const isWhole = own(["Tr_velo_to_cam", "Tr"], 12) !== undefined;
  const sibling = async (name: string, key: string, count: number): Promise<Entries> => {
    const path = join(dirname(file), name);
    return isWhole || own([key], count) ? own : entriesOf(decodeText(await readBytes(path)), path);
  };
  const cameras = await sibling("calib_cam_to_cam.txt", "R_rect_00", 9);
  const lidar = await sibling("calib_velo_to_cam.txt", "R", 9);
  const rows = (values: readonly number[]): Mat3 => {
    const width = values.length / 3;
    const row = (
      i: number,
    ): Vec3 => [values[i * width], values[i * width + 1], values[i * width + 2]];
    return [row(0), row(1), row(2)];
  };
  const pose = <B extends string>(
    rotation: readonly number[],
    translation: readonly number[],
  ): ReturnType<typeof fromMatrix<"camera", B>> =>
    fromMatrix(rows(rotation).map((row, i) => [...row, translation[i]]));
  const whole = lidar(["Tr_velo_to_cam", "Tr"], 12);
  const rotation = whole ?? lidar(["R"], 9);
  const translation = whole?.filter((_, i) => i % 4 === 3) ?? lidar(["T"], 3);
  if (!rotation || !translation) {
    throw new InputError(file, "has neither Tr_velo_to_cam nor R and T");
  }
  const projection = projectionOf(cameras, camera, file);
  const baseline = apply(inverse(rows(projection)), [projection[3], projection[7], projection[11]]);
  const rectify = cameras(["R0_rect", "R_rect_00"], 9) ?? [1, 0, 0, 0, 1, 0, 0, 0, 1];
  return compose(pose<"camera">(rectify, baseline), pose<"lidar">(rotation, translation));
}
