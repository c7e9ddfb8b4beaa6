// Single stages beside their native peers, on the same inputs.
import * as bs from "boresight";
import { indices, minBy, rms, sum } from "../../lib/estimation/statistics.ts";
import { planeDistances, refineOnPlanes } from "../../lib/fitting/plane_pose.ts";
import { distance2 } from "../../lib/geometry/vector.ts";
import { heightsAbove } from "../../lib/lidar/ground.ts";
import { faceCorrespondences } from "../../lib/methods/pyramid/paper.ts";
import { solveSixRaw } from "../../lib/methods/stripe/minimal.ts";
import { dataPath, openData, scratch } from "../support/files.ts";
import { openExample } from "../support/recordings.ts";
import {
  against,
  measureCommand,
  megabytes,
  peerBench,
  type Row,
  timed,
  under,
} from "./support.ts";

export async function chessboard(): Promise<Row[]> {
  const folder = dataPath("recordings", "board-acfr-vlp16");
  const { frames, target: { innerCorners } } = await bs.openRecording(folder);
  const runs = [];
  for (const { image } of frames) {
    const gray = bs.toGray(await image.load());
    runs.push(
      await timed(
        () =>
          bs.findChessboards(gray, { innerCorners }).some(({ corners }) =>
            corners.length === innerCorners![0] * innerCorners![1]
          ),
        3,
      ),
    );
  }
  const settings = await peerBench("chessboards", folder);
  const quickest = minBy(settings, ({ seconds }) => seconds);
  const peer = await peerBench(
    "read_and_find",
    folder,
    minBy(settings, ({ total }) => total).setting,
  );
  const whole = [];
  for (let run = 0; run < 5; run++) whole.push(await measureCommand("calibrate", folder, "--json"));
  const process = against(bs.median(whole.map(({ seconds }) => seconds)), peer, {
    name: "OpenCV and Open3D",
    times: 1,
  });
  const bytes = Math.max(...whole.map((run) => run.bytes));
  return [{
    work: "chessboard in an ACFR photo",
    ...against(bs.median(runs.map(({ seconds }) => seconds)), {
      ...quickest,
      bytes: settings.bytes,
    }, { name: `OpenCV ${quickest.setting}`, times: 5 }),
    accuracy: `${runs.filter(({ value }) => value).length} found; peer ${quickest.found}`,
  }, {
    work: "calibrate ACFR, whole process",
    ...process,
    bar: "1×, 600 MB",
    met: process.met && bytes < 6e8,
    memory: megabytes(bytes),

    accuracy: bs.formatPoseError(
      bs.poseError(
        bs.fromMatrix(JSON.parse(whole[0].out).cameraFromLidar),
        (await bs.readReference(folder))!,
      ),
    ),
  }];
}

export async function kitti(): Promise<Row[]> {
  const [{ image, cloud }] = (await openData("road-kitti")).recording.frames;
  const gray = bs.toGray(await image.load());
  const points = await cloud!.load();
  const lines = await timed(() => bs.findSegments(gray), 25);
  const lsd = await peerBench("segments", image.name);
  const ground = await timed(
    () =>
      heightsAbove(points, bs.findGround(points)!).reduce(
        (count, height) => count + +(Math.abs(height) < 0.1),
        0,
      ),
    25,
  );
  const open3d = await peerBench("ground", cloud!.name);
  const plane = against(ground.seconds, open3d, { name: "Open3D", times: 3 });
  return [{
    work: "line segments in a KITTI image",
    ...against(lines.seconds, lsd, { name: "OpenCV LSD", times: 1 }),
    accuracy: `${
      Math.round(sum(lines.value.map(({ from, to }) => distance2(from, to))))
    } px of lines; peer ${Math.round(lsd.length)}`,
  }, {
    work: "ground plane of a KITTI scan",
    ...plane,
    met: plane.met && ground.value >= 0.99 * open3d.inliers,
    accuracy: `${ground.value} inliers; peer ${open3d.inliers}`,
  }];
}

export async function solvers(): Promise<Row[]> {
  using folder = scratch();
  const count = 20_000;
  const cases = indices(count).map((k) => bs.minimalInstance(new bs.Random(1, k)));
  const output = new Float64Array(36);
  const inputs = cases.map(({ constraints }) =>
    new Float64Array(constraints.flatMap(({ point, normal }) => [...point, ...normal]))
  );
  const six =
    (await timed(() => inputs.reduce((total, input) => total + solveSixRaw(input, output), 0), 15))
      .seconds / count;
  const poselib = await peerBench(
    "minimal",
    folder.write(
      "six.json",
      JSON.stringify(cases.map((one) => ({ ...one, truth: bs.toMatrix(one.truth) }))),
    ),
  );
  const misses =
    (await bs.stripeStabilityStudy({ trials: count, variants: ["best"] })).filter(({ error }) =>
      !(error <= 1e-6)
    ).length;
  const { pairs, rough } = bs.matchPyramids(
    await bs.extractPyramidFeatures((await openExample("pyramid")).recording),
  );
  const sets = faceCorrespondences(pairs);
  const refined = await timed(() => refineOnPlanes(sets, rough));
  const scipy = await peerBench(
    "refine",
    folder.write("planes.json", JSON.stringify({ sets, start: bs.toMatrix(rough) })),
  );
  return [{
    work: "stripe's minimal solver",
    ...against(six, poselib, { name: "PoseLib p6lp" }),
    ...under(six, 1.9e-6),
    accuracy: `${misses} of ${count} missed; peer ${poselib.misses}`,
  }, {
    work: "least squares of points on planes",
    ...against(refined.seconds, scipy, { name: "SciPy" }),
    accuracy: `RMS ${(1000 * rms(planeDistances(sets, refined.value))).toFixed(3)} mm; peer ${
      (1000 * scipy.rms).toFixed(3)
    }`,
  }];
}
