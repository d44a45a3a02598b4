import { table } from "../support/table.js";
import { COMMANDS, type Command, OPTIONS, type Options } from "./commands.js";

export function generalHelp(): string {
  const commands = Object.entries(COMMANDS);
  return [
    "Usage: mother COMMAND [OPTIONS]",
    section("Commands", table(commands.map(([name, { operands = "", summary }]) => [`${name} ${operands}`, summary]))),
    optionsSection(["mother", "force", "debug", "help", "version"]),
    section("Examples", commands.map(([, { examples }]) => examples[0]).join("\n")),
  ].join("\n\n");
}

export function commandHelp(name: string, { operands, summary, options, examples }: Command): string {
  return [
    `Usage: mother ${name} [OPTIONS] ${operands ?? ""}`.trim(),
    `${summary}.`,
    optionsSection([...options, "debug", "help"]),
    section("Examples", examples.join("\n")),
  ].join("\n\n");
}

function optionsSection(names: readonly (keyof Options)[]): string {
  const rows = names.map((name) => {
    const option: { help: string; value?: string } = OPTIONS[name];
    return [`--${name} ${option.value ?? ""}`, option.help];
  });
  return section("Options", table(rows));
}

function section(heading: string, body: string): string {
  return `${heading}:\n${body.replace(/^/gm, "  ")}`;
}
