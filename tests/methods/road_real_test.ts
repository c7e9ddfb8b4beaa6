import assert from "node:assert/strict";
import * as bs from "boresight";
import { scale } from "../../lib/geometry/vector.ts";
import { assertBelow, assertPose } from "../support/assert.ts";
import { dataPath, dataTest, openData } from "../support/files.ts";
import { inVehicleFrame, turnClouds } from "../support/recordings.ts";

const LANE_FRAMES = [0, 3, 4, 6];

dataTest("road-kitti: lines alone, best, and starts 2° and 20 cm off", async () => {
  const { recording, reference } = await openData("road-kitti");
  const features = await bs.extractRoadFeatures(recording);
  const errors = LANE_FRAMES.map((index) => {
    const [{ cameraFromLidar }] = bs.solveRoadLines({
      ...features,
      frames: [features.frames[index]],
    });
    return bs.poseError(cameraFromLidar, reference).rotation;
  });
  assertBelow(bs.median(errors), bs.radians(0.5));
  assertPose(bs.solveRoad(features).cameraFromLidar, reference, [0.2, 50]);

  const frames = features.frames.filter(({ index }) => !LANE_FRAMES.includes(index));
  const random = new bs.Random(1);
  const ends = Array.from({ length: 6 }, () => {
    const cameraFromLidar = bs.perturb(reference, [
      ...scale(random.direction(), bs.radians(2)),
      ...scale(random.direction(), 0.2),
    ]);
    const found = bs.solveRoadBest({ ...features, frames, initial: { cameraFromLidar } }, {
      lines: [],
    });
    return { ...bs.poseError(found.cameraFromLidar, reference), start: found.start };
  });
  const right = ends.filter(({ rotation, translation, start }) =>
    rotation < bs.radians(0.3) && translation < 0.06 && start === "initial"
  );
  assert.ok(right.length >= 5, `${right.length}`);
});

dataTest("road-kitti: with its clouds rotated by 8°", async () => {
  const { recording, reference } = await openData("road-kitti");
  const turned = turnClouds(
    recording,
    reference,
    bs.rotationFromVector(scale(new bs.Random(8).direction(), bs.radians(8))),
  );
  assertPose((await bs.calibrate(turned.recording)).cameraFromLidar, turned.reference, [0.2, 50]);
});

dataTest("road-kitti: shuffled, in a frame on the ground 1.5 m behind, with no start", async () => {
  const { recording, reference } = await openData("road-kitti");
  const moved = inVehicleFrame(recording, reference, [1.5, 0, 1.73]);
  assertPose((await bs.calibrate(moved.recording)).cameraFromLidar, moved.reference, [0.2, 50]);
});

dataTest("road-kitti-drive: with no start", async () => {
  const { recording, reference } = await openData("road-kitti-drive");
  assertPose(
    (await bs.calibrate({ ...recording, initial: undefined })).cameraFromLidar,
    reference,
    [0.3, 60],
  );
});

dataTest("other vehicles, from a start 2° and 10 cm off", async () => {
  for (const [name, millimetres] of [["road-ddad", 120], ["road-nuscenes", 80]] as const) {
    const { recording, reference } = await openData(name);
    const cameraFromLidar = bs.perturb(reference, [0.02, -0.025, 0.014, 0.07, -0.07, 0]);
    const result = await bs.calibrate({ ...recording, initial: { cameraFromLidar } });
    assertPose(result.cameraFromLidar, reference, [0.5, millimetres]);
    assert.equal(result.verdict.level, "weak");
  }
});

dataTest("road-opencalib is within 0.7° of its rough reference", async () => {
  const { recording, reference } = await openData("road-opencalib");
  assertBelow(
    bs.poseError((await bs.calibrate(recording)).cameraFromLidar, reference).rotation,
    bs.radians(0.7),
  );
});

dataTest(
  "road-kitti-drive: no false alarm, and a 1.5° bump is corrected in six frames",
  async () => {
    const { recording, reference } = await openData("road-kitti-drive");
    const random = new bs.Random(2);
    const calm = await Array.fromAsync(bs.monitorRecording(recording));
    assert.ok(calm.length === 8 && calm.every(({ alarm }) => !alarm));
    for (
      const axis of [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, -1],
        random.direction(),
        random.direction(),
      ] as const
    ) {
      const bumped = turnClouds(
        recording,
        reference,
        bs.rotationFromVector(scale(axis, bs.radians(1.5))),
      );
      const frames = [...recording.frames.slice(0, 2), ...bumped.recording.frames.slice(2)];
      const steps = await Array.fromAsync(bs.monitorRecording({ ...recording, frames }));
      assert.ok(steps.findIndex(({ alarm }) => alarm) >= 2);
      assertBelow(
        bs.poseError(steps[7].cameraFromLidar, bumped.reference).rotation,
        bs.radians(0.4),
      );
    }
  },
);

dataTest(
  "KITTI's object and raw calibration files give the published camera and pose",
  async () => {
    const { recording, reference } = await openData("road-kitti");
    for (
      const file of [
        "road-kitti/training/calib/000001.txt",
        "road-kitti-drive/calib_cam_to_cam.txt",
      ]
    ) {
      const path = dataPath("recordings", file);
      assertPose(await bs.readExtrinsic(path), reference, [1e-4, 0.01]);
      assert.deepEqual(await bs.readCamera(path, { size: [1242, 375] }), {
        ...recording.camera,
        distortion: [],
      });
    }
  },
);
