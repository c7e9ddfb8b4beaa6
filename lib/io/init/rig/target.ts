/** The target of a rig's recording. */
import type { Recording, Target } from "../../../recording/recording.ts";
import { pairRecording, sensorNames } from "../../../recording/sensors.ts";
import { describeTarget, showsBoard } from "../describe.ts";
import type { InitOptions } from "../options.ts";
import type { Questions } from "../questions.ts";

/** From the first camera that shows a board. Nothing if none does, unless a rig was asked for. */
export async function describeRigTarget(
  recording: Recording,
  questions: Questions,
  options: InitOptions,
): Promise<{ target: Target; notes: string[] } | undefined> {
  const pairs = sensorNames(recording).cameras.map((camera) => pairRecording(recording, { camera }))
    .map((pair) => ({ ...pair, frames: pair.frames.filter(({ skip }) => !skip) })).filter((
      { frames },
    ) => frames.length > 0);
  let shown: Recording | undefined;
  for (const pair of pairs) shown ??= await showsBoard(pair) ? pair : undefined;
  shown ??= options.rig ? pairs[0] : undefined;
  if (!shown) return undefined;
  const { target, notes } = await describeTarget(shown, questions, { ...options, method: "board" });
  const unknown = Object.entries(recording.cameras ?? {}).flatMap(([name, camera]) =>
    camera ? [] : [name]
  );
  return {
    target,
    notes: [
      ...notes.filter((note) => !note.startsWith("No intrinsics")),
      ...unknown.map((name) =>
        `No intrinsics were found for camera "${name}", so they will be estimated from the boards.`
      ),
    ],
  };
}
