/** ROS 1 bags, format 2.0. */
import { Bag as RosBag } from "@foxglove/rosbag";
import { InputError } from "../../errors.ts";
import { readPart } from "../files.ts";
import { DECOMPRESS } from "./compression.ts";
import type { Container, StoredMessage, Topic } from "./container.ts";

export async function openRos1(path: string, size: number): Promise<Container> {
  const bag = new RosBag({
    size: () => size,
    read: (offset, length) => readPart(path, offset, length),
  });
  const { indexPosition } = await bag.reader.readHeader();
  if (!(indexPosition > 0 && indexPosition <= size)) {
    throw new InputError(
      path,
      "has no index, as when it is truncated or its recorder was killed; run rosbag reindex on a copy",
    );
  }
  await bag.open();
  const connections = [...bag.connections.values()];
  return {
    topics(): Promise<Topic[]> {
      return Promise.resolve(
        bag.chunkInfos.flatMap((chunk) => chunk.connections).map(({ conn, count }) => {
          const { topic, type = "" } = bag.connections.get(conn)!;
          return { name: topic, type, count };
        }),
      );
    },
    async *messages(topics): AsyncIterable<StoredMessage> {
      const wanted = connections.filter(({ topic }) => topics.has(topic)).map(({ conn }) => conn);
      for (const chunk of bag.chunkInfos) {
        if (!chunk.connections.some(({ conn }) => wanted.includes(conn))) continue;
        for (
          const { conn, time, data } of await bag.reader.readChunkMessages(
            chunk,
            wanted,
            chunk.startTime,
            chunk.endTime,
            DECOMPRESS,
          )
        ) {
          yield {
            topic: bag.connections.get(conn)!.topic,
            time: time.sec + time.nsec / 1e9,
            encoding: "ros1",
            data: data!,
          };
        }
      }
    },
  };
}
