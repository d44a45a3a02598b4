#!/usr/bin/env node
import { parseArgs } from "node:util";
import type { Internals } from "../mother/internals.js";
import { didYouMean, messageOf } from "../support/words.js";
import { checkConnection } from "../testing/redirection.js";
import { SEEDS_COPY } from "../testing/template.js";
import { COMMANDS, OPTIONS, type Options } from "./commands.js";
import { commandHelp, generalHelp } from "./help.js";
import { CommandError, Interrupted, print, printError, UsageError } from "./output.js";
import { loadEnvironment, loadMother, motherFile } from "./project.js";

async function main(): Promise<unknown> {
  const { values: options, positionals } = parse();
  const [name, ...operands] = positionals;
  if (options.version) return print(require("../../package.json").version);
  if (name === undefined || name === "help") return print(generalHelp());
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command)
    throw new UsageError(
      `There is no command "${name}".${didYouMean(name, Object.keys(COMMANDS))} See \`mother --help\`.`,
    );
  if (options.help) return print(commandHelp(name, command));
  const stray = Object.keys(options).find(
    (option) => option !== "debug" && !command.options.includes(option as keyof Options),
  );
  if (stray) throw new UsageError(`${name} has no option --${stray}. See \`mother ${name} --help\`.`);
  if (!command.operands && operands.length > 0)
    throw new UsageError(`${name} takes no "${operands[0]}". See \`mother ${name} --help\`.`);

  if (command.operands === "IDENTIFIER..." && operands.length === 0)
    throw new UsageError(`Give an identifier, such as "Joe's Comment on Post about Birds", or --kind user Scott.`);

  loadEnvironment();
  if (
    process.env.NODE_ENV === "production" &&
    command.options.includes("force") &&
    !options.force &&
    !options["dry-run"]
  ) {
    throw new CommandError(
      `NODE_ENV is production, and ${name} writes to the database. Add --force if that is what you want.`,
    );
  }
  let mother: Internals | undefined;
  const load = async () => {
    const file = motherFile(options.mother);
    mother = await loadMother(file);
    if (process.env[SEEDS_COPY]) await checkConnection(mother);
    return { mother, file };
  };
  try {
    return await command.run({ operands, options, load });
  } finally {
    await mother?.close();
    await mother?.core.stories.orm.disconnect(true);
  }
}

function parse(): { values: Options; positionals: string[] } {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new UsageError(`${messageOf(error).split(/\.\s/)[0]}. See \`mother --help\`.`);
  }
}

/** The user's modules may hold handles open, so the process is ended once its output is written. */
function exit(code: number): void {
  process.stdout.write("", () => process.stderr.write("", () => process.exit(code)));
}

// As when the output is piped into `head`.
process.stdout.on("error", () => {});
main().then(
  (result) => exit(result === false ? 1 : 0),
  (error) => {
    printError(error, process.argv.includes("--debug"));
    exit(error instanceof UsageError ? 2 : error instanceof Interrupted ? 130 : 1);
  },
);
