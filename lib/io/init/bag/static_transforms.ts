/** The sensors' frame ids, and the rough pose that a bag's `tf_static` gives between them. */
import { InputError, orUndefined } from "../../../errors.ts";
import {
  type CameraFromLidar,
  compose,
  identity,
  invert,
  type Transform,
} from "../../../geometry/transform.ts";
import type { Recording } from "../../../recording/recording.ts";
import type { TransformsMessage } from "../../bag/messages.ts";
import type { Bag } from "../../bag/open.ts";
import { isFrameName } from "../../export/pose.ts";
import { poseFromQuaternion } from "../../export/reimport.ts";
import { quote } from "../../text/text.ts";
import { orProblem } from "../problem.ts";

type Pose = Transform<"frame", "frame">;

/** The cosine above which a camera frame's z axis is the LiDAR's, which points up: about 25 degrees. */
const UPRIGHT = 0.9;

/** ROS 1 allowed a leading slash. */
function bare(frame: string): string {
  return frame.replace(/^\//, "");
}

/** For each frame, its parent and its pose in it. */
async function treeOf(bag: Bag): Promise<Map<string, { parent: string; pose: Pose }>> {
  const tree = new Map<string, { parent: string; pose: Pose }>();
  const topics = bag.topics.filter(({ name, type }) =>
    /(^|\/)tf_static$/.test(name) && /\/(TF|tf)Message$/.test(type)
  );
  if (topics.length === 0) return tree;
  for await (const message of bag.messages(topics.map(({ name }) => name))) {
    for (
      const { header, child, translation, rotation } of (message.decode() as TransformsMessage)
        .transforms
    ) {
      const pose = orUndefined(() =>
        poseFromQuaternion([...translation, ...rotation], message.name)
      );
      if (pose) tree.set(bare(child), { parent: bare(header.frame), pose });
    }
  }
  return tree;
}

async function poseBetween(
  bag: Bag,
  { camera, lidar }: { camera: string; lidar: string },
): Promise<CameraFromLidar | undefined> {
  const tree = await treeOf(bag);
  const [ofCamera, ofLidar] = [camera, lidar].map((frame) => {
    let rootFromFrame: Pose = identity();
    // The count ends the walk if the transforms form a loop.
    for (let left = tree.size; tree.has(frame) && left > 0; left--) {
      rootFromFrame = compose(tree.get(frame)!.pose, rootFromFrame);
      frame = tree.get(frame)!.parent;
    }
    return { root: frame, rootFromFrame };
  });
  if (ofCamera.root !== ofLidar.root) return undefined;
  const { rotation, translation } = compose(invert(ofCamera.rootFromFrame), ofLidar.rootFromFrame);
  return { rotation, translation };
}

/** `stamped` holds the frame ids in the headers of the two sensors' messages. */
export async function framesAndPose(
  bag: Bag,
  stamped: { camera: string; lidar: string },
  notes: string[],
): Promise<Pick<Recording, "frameIds" | "initial">> {
  const [camera, lidar] = [stamped.camera, stamped.lidar].map(bare);
  if (camera === lidar || ![camera, lidar].every(isFrameName)) {
    notes.push(
      `The frame ids ${quote(camera)} and ${
        quote(lidar)
      } are not two names, so exports will use their own.`,
    );
    return {};
  }
  const pose = await orProblem(() => poseBetween(bag, { camera, lidar }));
  const frameIds = { lidarFrame: lidar, cameraFrame: camera };
  if (pose instanceof InputError) notes.push(`Passed over ${pose.message}.`);
  else if (pose && pose.rotation[2][2] > UPRIGHT && !/optical/i.test(camera)) {
    const cameraFrame = `${camera}_optical`;
    notes.push(
      `In tf_static the z axis of ${camera} points up with the LiDAR's, as a camera body's does and an ` +
        `optical frame's does not. Its pose is not used, and exports will name the optical frame ${cameraFrame}.`,
    );
    return { frameIds: { lidarFrame: lidar, cameraFrame, bodyFrame: camera } };
  }
  notes.push(`Exports will name the frames ${lidar} and ${camera}.`);
  if (!pose || pose instanceof InputError) return { frameIds };
  notes.push("The initial pose is from tf_static.");
  return { frameIds, initial: { cameraFromLidar: pose } };
}
