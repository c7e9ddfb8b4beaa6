/** The `boresight` command. */
import "../io/images/opencv.ts";
import { BoresightError, InputError } from "../errors.ts";
import { NoResultError } from "../recording/estimate.ts";
import { type Command, EXIT, helpFor, parseArguments } from "./command.ts";

/** Each command is loaded when it is run, so that none waits for the others' code. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["init", async () => (await import("./init.ts")).initCommand],
  ["calibrate", async () => (await import("./calibrate.ts")).calibrateCommand],
  ["correct", async () => (await import("./correct.ts")).correctCommand],
  ["check", async () => (await import("./check.ts")).checkCommand],
  ["export", async () => (await import("./export.ts")).exportCommand],
  ["monitor", async () => (await import("./monitor.ts")).monitorCommand],
  ["inspect", async () => (await import("./inspect.ts")).inspectCommand],
  ["target", async () => (await import("./target.ts")).targetCommand],
  ["download", async () => (await import("./download.ts")).downloadCommand],
  ["lab", async () => (await import("./lab.ts")).labCommand],
]);

async function usage(): Promise<string> {
  const lines = [...COMMANDS].map(async ([name, load]) => {
    const { operand, summary } = await load();
    return `  ${`${name} ${operand}`.padEnd(20)}${summary}`;
  });
  return [
    "Usage: boresight COMMAND [options]",
    "",
    ...await Promise.all(lines),
    "",
    "boresight COMMAND --help lists a command's options.",
  ].join("\n");
}

function statusOf(error: BoresightError): number {
  const isUnreadable = error instanceof InputError ||
    error instanceof NoResultError && error.failures.every(({ stage }) => stage === "read");
  return isUnreadable ? EXIT.usage : EXIT.failed;
}

async function main([name = "", ...rest]: readonly string[]): Promise<number> {
  const command = await COMMANDS.get(name)?.();
  if (
    ["--help", "-h", "help"].includes(name) ||
    command && (rest.includes("--help") || rest.includes("-h"))
  ) {
    console.log(command ? helpFor(name, command) : await usage());
    return EXIT.ok;
  }
  if (!command) {
    console.error(
      name
        ? `error: there is no command ${JSON.stringify(name)}\n\n${await usage()}`
        : await usage(),
    );
    return EXIT.usage;
  }
  try {
    return await command.run(parseArguments(name, command, rest));
  } catch (error) {
    if (!(error instanceof BoresightError)) throw error;
    console.error(`error: ${error.message}`);
    return statusOf(error);
  }
}

if (import.meta.main) Deno.exitCode = await main(Deno.args);
