/** A cloud in the colours of its image, as a file. */
import { InputError } from "../../errors.ts";
import type { PointCloud } from "../../lidar/cloud.ts";
import { type Calibration, colorCloud } from "../../recording/fusion.ts";
import type { Image } from "../../vision/image.ts";
import { viewOf } from "../clouds/columns.ts";
import { encodePcd } from "../clouds/pcd.ts";

function encodePly({ count, positions }: PointCloud, rgb: Uint8Array): Uint8Array {
  const header = new TextEncoder().encode([
    "ply",
    "format binary_little_endian 1.0",
    `element vertex ${count}`,
    ...["x", "y", "z"].map((name) => `property double ${name}`),
    ...["red", "green", "blue"].map((name) => `property uchar ${name}`),
    "end_header\n",
  ].join("\n"));
  const bytes = new Uint8Array(header.length + 27 * count);
  const view = viewOf(bytes);
  bytes.set(header);
  for (let i = 0, at = header.length; i < count; i++, at += 27) {
    for (let k = 0; k < 3; k++) {
      view.setFloat64(at + 8 * k, positions[3 * i + k], true);
      bytes[at + 24 + k] = rgb[3 * i + k];
    }
  }
  return bytes;
}

/** A frame's points, in the LiDAR's frame, with the image's colours. Points outside the image are gray. */
export function exportCloud(
  { image, cloud }: { image: Image; cloud: PointCloud },
  { format, ...calibration }: Calibration & { format: "ply" | "pcd" },
): Uint8Array {
  const { camera, cameraFromLidar } = calibration;
  if (image.width !== camera.width || image.height !== camera.height) {
    throw new InputError(
      "image",
      `is ${image.width}×${image.height} pixels, but the calibration's camera is ${camera.width}×${camera.height}`,
    );
  }
  const rgb = colorCloud(cloud, { camera, cameraFromLidar, image });
  // PCL's point types hold 32-bit floats, so wider ones are written only where those would lose something.
  const isWide = cloud.positions.some((value) => Math.fround(value) !== value);
  return format === "ply" ? encodePly(cloud, rgb) : encodePcd(cloud, { rgb, isWide });
}
