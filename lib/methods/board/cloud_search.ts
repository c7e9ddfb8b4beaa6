/** The searches of a recording's clouds, and what they have found so far. */
import { sum } from "../../estimation/statistics.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { cropCloud, type PointCloud } from "../../lidar/cloud.ts";
import { forEachFrame, offload, plainOptions } from "../../recording/each_frame.ts";
import {
  cloudSource,
  type FrameFailure,
  type FrameOptions,
  inMemory,
  type Recording,
  type Source,
} from "../../recording/recording.ts";
import type { CameraBoard } from "../../targets/chessboard/camera_board.ts";
import type { BoardFrame } from "./features.ts";
import {
  findLidarPanels,
  type LidarBoard,
  type LidarBoardOptions,
  noBoardIn,
} from "./lidar_board.ts";
import { findLidarSurfaces } from "./lidar_surfaces.ts";
import { lookAgain } from "./look_again.ts";
import { placedByHoles } from "./open_holes.ts";
import { type ReturnSample, sampleReturns } from "./return_sample.ts";
import type { BoardView } from "./sight.ts";

/** The first clouds stay in memory up to these limits, as they may be searched again. */
const KEPT = { clouds: 8, points: 1_500_000 };

type Search = (cloud: PointCloud, boards: readonly CameraBoard[]) => Promise<LidarBoard[][]>;

/** Candidates by frame, and then by the image's board. */
export type Candidates = ReadonlyMap<number, readonly (readonly LidarBoard[])[]>;

/** The boards of all images under one outline, with their candidates in the clouds searched so far. */
export interface SearchState {
  readonly views: ReadonlyMap<number, BoardView>;
  readonly candidates: Candidates;
}

export class CloudSearch {
  readonly #kept = new Map<number, PointCloud>();
  readonly #samples = new Map<number, { returns: ReturnSample; count: number }>();
  readonly #unread = new Map<number, FrameFailure>();
  readonly #plain: LidarBoardOptions;

  constructor(
    private readonly recording: Recording,
    private readonly options: FrameOptions & LidarBoardOptions,
  ) {
    this.#plain = plainOptions(options);
  }

  /** Adds the free-standing panels of some whole clouds. */
  panels(found: SearchState, frames: readonly number[]): Promise<SearchState> {
    return this.#add(
      found,
      frames,
      (cloud, boards) => offload(this.options, findLidarPanels, cloud, boards, this.#plain),
    );
  }

  /** Adds their flat surfaces of any size. */
  surfaces(found: SearchState, frames: readonly number[]): Promise<SearchState> {
    return this.#add(
      found,
      frames,
      (cloud, boards) =>
        Promise.all(
          boards.map((seen) => offload(this.options, findLidarSurfaces, cloud, seen, this.#plain)),
        ),
    );
  }

  /** Adds what lies where a pose puts each board. */
  guided(
    found: SearchState,
    frames: readonly number[],
    cameraFromLidar: CameraFromLidar,
  ): Promise<SearchState> {
    return this.#add(
      found,
      frames,
      (cloud, boards) =>
        offload(this.options, lookAgain, cloud, boards, { ...this.#plain, cameraFromLidar }),
    );
  }

  /** One entry for each board that has candidates. */
  frames({ views, candidates }: SearchState): BoardFrame[] {
    return [...views].flatMap(([index, { boards, thumbnail }]) =>
      boards.flatMap((seen, k) => {
        const own = candidates.get(index)?.[k] ?? [];
        if (own.length === 0) return [];
        return [{
          index,
          seen,
          candidates: own,
          scene: { thumbnail, returns: this.#samples.get(index)!.returns },
        }];
      })
    );
  }

  /** Why the other frames have none. */
  failures({ views, candidates }: SearchState): FrameFailure[] {
    return [...views].flatMap(([index, { boards }]) => {
      if (candidates.get(index)?.some((own) => own.length > 0)) return [];
      const unread = this.#unread.get(index);
      if (unread) return [unread];
      const { stage, problem } = noBoardIn(
        this.#samples.get(index)?.count ?? 0,
        boards[0],
        this.options,
      );
      return [{ index, stage, reason: `${cloudSource(this.recording, index).name}: ${problem}` }];
    });
  }

  #source(index: number): Source<PointCloud> {
    const source = cloudSource(this.recording, index);
    const kept = this.#kept.get(index);
    return kept ? inMemory(source.name, kept) : source;
  }

  #note(index: number, cloud: PointCloud): void {
    if (this.#samples.has(index)) return;
    const { crop } = this.options;
    const { count } = crop ? cropCloud(cloud, crop) : cloud;
    this.#samples.set(index, { returns: sampleReturns(cloud), count });
    const held = sum([...this.#kept.values()].map((one) => one.count));
    if (this.#kept.size < KEPT.clouds && held + cloud.count < KEPT.points) {
      this.#kept.set(index, cloud);
    }
  }

  async #add(
    { views, candidates }: SearchState,
    frames: readonly number[],
    search: Search,
  ): Promise<SearchState> {
    const wanted = frames.filter((index) => views.has(index) && !this.#unread.has(index));
    if (wanted.length === 0) return { views, candidates };
    const { onProgress } = this.options;
    const { found, failures } = await forEachFrame(wanted, {
      task: "Finding the board in clouds",
      source: (index) => this.#source(index),
      readsAhead: false,
      extract: async (cloud, index) => {
        this.#note(index, cloud);
        const { boards } = views.get(index)!;
        return (await search(cloud, boards)).map((own, k) =>
          own.map((panel) => placedByHoles(panel, boards[k]))
        );
      },
    }, {
      ...this.options,
      // A cloud may be searched more than once, so progress counts those that have been read.
      onProgress: ({ task }) =>
        onProgress?.({ task, done: this.#samples.size + this.#unread.size, total: views.size }),
    });
    for (const failure of failures) this.#unread.set(failure.index, failure);
    const merged = new Map(candidates);
    for (const [index, fresh] of found) {
      merged.set(index, fresh.map((own, k) => [...candidates.get(index)?.[k] ?? [], ...own]));
    }
    return { views, candidates: merged };
  }
}
