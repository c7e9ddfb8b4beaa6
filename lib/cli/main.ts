/** The `boresight` command. */
import { BoresightError, InputError } from "../errors.ts";
import { NoResultError } from "../methods/estimate.ts";
import { calibrateCommand } from "./calibrate.ts";
import { type Command, EXIT, helpFor, parseArguments } from "./command.ts";
import { downloadCommand } from "./download.ts";
import { inspectCommand } from "./inspect.ts";
import { labCommand } from "./lab.ts";
import { monitorCommand } from "./monitor.ts";
import { targetCommand } from "./target.ts";

const COMMANDS = new Map<string, Command>([
  ["calibrate", calibrateCommand],
  ["monitor", monitorCommand],
  ["inspect", inspectCommand],
  ["target", targetCommand],
  ["download", downloadCommand],
  ["lab", labCommand],
]);

const USAGE = [
  "Usage: boresight COMMAND [options]",
  "",
  ...[...COMMANDS].map(([name, { operand, summary }]) =>
    `  ${`${name} ${operand}`.padEnd(20)}${summary}`
  ),
  "",
  "boresight COMMAND --help lists a command's options.",
].join("\n");

function statusOf(error: BoresightError): number {
  const isUnreadable = error instanceof InputError ||
    error instanceof NoResultError && error.failures.every(({ stage }) => stage === "read");
  return isUnreadable ? EXIT.usage : EXIT.failed;
}

async function main([name = "", ...rest]: readonly string[]): Promise<number> {
  const command = COMMANDS.get(name);
  if (
    ["--help", "-h", "help"].includes(name) ||
    command && (rest.includes("--help") || rest.includes("-h"))
  ) {
    console.log(command ? helpFor(name, command) : USAGE);
    return EXIT.ok;
  }
  if (!command) {
    console.error(name ? `error: there is no command ${JSON.stringify(name)}\n\n${USAGE}` : USAGE);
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
