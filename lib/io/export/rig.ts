/** Exports of a whole rig: a tree whose root is the first LiDAR. The first camera comes first, as if alone. */
import { InputError } from "../../errors.ts";
import { compose, invert, toMatrix } from "../../geometry/transform.ts";
import type { Calibration } from "../../recording/fusion.ts";
import type { FrameNames } from "../../recording/recording.ts";
import { type RigPoses, type SensorPose, unframed } from "../../recording/sensors.ts";
import { quote } from "../text/text.ts";
import {
  type Exported,
  exportPair,
  isFrameName,
  numbers,
  openCvMatrix,
  type PoseFormat,
  rosTransform,
  urdfJoint,
} from "./pose.ts";

type Exportable = Calibration & Partial<RigPoses> & { readonly frameIds?: FrameNames };

const IN_FIRST = "p_first = R p_this + t, in metres";

/** A name of the user's as a part of a frame's name or a key. */
function plainName(name: string): string {
  return name.replace(/\W+/g, "_").replace(/^(?=\d|$)/, "_");
}

interface Tree {
  readonly root: string;
  readonly cameras: readonly (Calibration & { name: string; names: FrameNames })[];
  readonly lidars: readonly { name: string; frame: string; pose: SensorPose }[];
}

/** Frames are called as the user says, or else as the bag did, or else after their sensors. */
function treeOf({ cameras = {}, lidars = {}, frameIds = {} }: Exportable, given: FrameNames): Tree {
  const frames = Object.keys(lidars).map((name, k) =>
    (k === 0 ? given.lidarFrame ?? frameIds.lidarFrame : undefined) ?? frameIds.lidars?.[name] ??
      plainName(name)
  );
  const tree = {
    root: frames[0],
    cameras: Object.entries(cameras).map(([name, own], k) => {
      const first = k === 0
        ? {
          cameraFrame: given.cameraFrame ?? frameIds.cameraFrame,
          bodyFrame: given.bodyFrame ?? frameIds.bodyFrame,
        }
        : {};
      const cameraFrame = first.cameraFrame ?? frameIds.cameras?.[name] ??
        `${plainName(name)}_optical_frame`;
      const body = `${plainName(name)}_link`;
      const bodyFrame = first.bodyFrame ??
        ([cameraFrame, ...frames].includes(body) ? `${plainName(name)}_body` : body);
      return {
        ...own,
        name: plainName(name),
        names: { lidarFrame: frames[0], cameraFrame, bodyFrame },
      };
    }),
    lidars: Object.entries(lidars).map(([name, pose], k) => ({
      name: plainName(name),
      frame: frames[k],
      pose,
    })).slice(1),
  };
  const all = [
    ...frames,
    ...tree.cameras.flatMap(({ names }) => [names.cameraFrame, names.bodyFrame]),
  ];
  const wrong = all.find((frame, k) => !isFrameName(frame) || all.indexOf(frame) !== k);
  if (wrong === undefined) return tree;
  throw new InputError("frameIds", `${quote(wrong)} is no frame name, or stands for two frames`);
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `   ${line}`);
}

function kalibrMatrix(key: string, pose: SensorPose): string[] {
  return [`  ${key}:`, ...toMatrix(pose).map((row) => `    - [${numbers(row)}]`)];
}

/** `texts` are the lines of each camera's own export. */
function joinTree(
  { root, cameras, lidars }: Tree,
  format: PoseFormat,
  texts: readonly string[][],
): string[] {
  switch (format) {
    case "ros2":
    case "ros2-yaml":
      return [
        ...texts,
        ...lidars.map((
          { frame, pose },
        ) => [
          `# A further LiDAR: ${IN_FIRST}`,
          ...rosTransform(format, pose, { parent: root, child: frame }),
        ]),
      ].flatMap((lines, k) => k > 0 && format === "ros2-yaml" ? ["---", ...lines] : lines);
    case "urdf":
      return [
        ...texts.flatMap((lines, k) => lines.slice(k === 0 ? 0 : 3, -1)),
        ...lidars.flatMap(({ frame, pose }) => urdfJoint(root, frame, pose)),
        "</robot>",
      ];
    case "opencv":
      return [
        ...texts[0],
        ...cameras.flatMap(({ name }, k) => [`camera_${name}:`, ...indented(texts[k].slice(2))]),
        ...lidars.flatMap((
          { name, pose },
        ) => [
          `lidar_${name}:`,
          ...indented([`# ${IN_FIRST}`, ...openCvMatrix("firstFromLidar", toMatrix(pose))]),
        ]),
      ];
    case "kalibr":
      return [
        ...cameras.flatMap(({ name, cameraFromLidar }, k) => [
          `cam${k}: # ${name}`,
          ...texts[k].slice(1),
          ...k > 0
            ? kalibrMatrix(
              "T_cn_cnm1",
              unframed(compose(cameraFromLidar, invert(cameras[k - 1].cameraFromLidar))),
            )
            : [],
        ]),
        ...lidars.flatMap((
          { name, pose },
          k,
        ) => [
          `lidar${k + 1}: # ${name}`,
          `  # ${IN_FIRST}`,
          ...kalibrMatrix("T_lidar0_lidar", pose),
        ]),
      ];
    case "csv":
      return [
        ...texts[0],
        ...[
          ...cameras.map(({ name, cameraFromLidar }) => ({
            label: `camera_${name}_from_first_lidar`,
            pose: unframed(cameraFromLidar),
          })),
          ...lidars.map(({ name, pose }) => ({ label: `first_lidar_from_lidar_${name}`, pose })),
        ].map(({ label, pose }) => `${label},${numbers(toMatrix(pose).slice(0, 3).flat(), ",")}`),
      ];
    case "kitti":
      return texts[0];
  }
}

/**
 * A result, or any calibration, as the text of a format. A rig's result gives its whole tree.
 * `readExtrinsic` reads each of them again: of a rig, the first camera against the first LiDAR.
 */
export function exportPose(
  calibration: Exportable,
  format: PoseFormat,
  names: FrameNames = {},
): Exported {
  if (!calibration.cameras || !calibration.lidars) return exportPair(calibration, format, names);
  const tree = treeOf(calibration, names);
  const shown = format === "kitti" ? tree.cameras.slice(0, 1) : tree.cameras;
  const parts = shown.map((camera) => exportPair(camera, format, camera.names));
  const lines = joinTree(tree, format, parts.map(({ text }) => text.trimEnd().split("\n")));
  return {
    text: `${lines.join("\n")}\n`,
    warnings: [
      ...parts.flatMap(({ warnings }, k) =>
        warnings.map((warning) => `${shown[k].name}: ${warning}`)
      ),
      ...format === "kitti"
        ? [
          "KITTI's format holds one pose: that of the first camera and the first LiDAR. Choose others with --camera and --lidar.",
        ]
        : [],
    ],
  };
}
