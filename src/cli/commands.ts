import type { Internals } from "../mother/internals.js";
import { check } from "./check.js";
import { clean } from "./clean.js";
import { explain } from "./explain.js";
import { exportCommand, ROW_LIMIT } from "./export.js";
import { generate } from "./generate.js";
import { init } from "./init/init.js";
import { seed } from "./seed.js";
import { spawn } from "./spawn.js";

export const OPTIONS = {
  mother: { type: "string", value: "FILE", help: "The file that exports your mother (default: mothers/index.ts)" },
  kind: { type: "string", value: "KIND", help: "The kind, where it can't be inferred" },
  generator: {
    type: "boolean",
    help: "Add a generator block to the schema, so that `prisma generate` writes the mother",
  },
  client: {
    type: "string",
    value: "NAME",
    help: "Which one the mother is for, in a package that has two versions of Prisma",
  },
  json: { type: "boolean", help: "Print the rows as a JSON list" },
  variable: {
    type: "string",
    value: "NAME",
    help: "The environment variable with the database's URL (default: DATABASE_URL)",
  },
  "dry-run": { type: "boolean", help: "Report every fault of every file, and the counts; write nothing" },
  id: { type: "string", multiple: true, value: "ID", help: "A row's primary key, in place of its name" },
  out: { type: "string", value: "FILE", help: "The file to write (default: KIND.yml)" },
  keep: { type: "string", multiple: true, value: "NAMES", help: "Kinds and kind.fields whose values stay as they are" },
  mask: { type: "string", multiple: true, value: "NAMES", help: "More kind.fields to mask, such as numbers and dates" },
  "no-mask": { type: "boolean", help: "Keep all values" },
  limit: { type: "string", value: "ROWS", help: `Stop at this many rows (default: ${ROW_LIMIT})` },
  force: { type: "boolean", help: "Write under NODE_ENV=production. For clean: keep a dead story's rows" },
  debug: { type: "boolean", help: "Print errors with their stacks" },
  help: { type: "boolean", short: "h", help: "Show this help" },
  version: { type: "boolean", short: "v", help: "Show the version" },
} as const;

export type Options = {
  readonly [Name in keyof typeof OPTIONS]?: (typeof OPTIONS)[Name] extends { multiple: true }
    ? string[]
    : (typeof OPTIONS)[Name]["type"] extends "string"
      ? string
      : boolean;
};

interface Invocation {
  readonly operands: readonly string[];
  readonly options: Options;
  load(): Promise<{ readonly mother: Internals; readonly file: string }>;
}

export interface Command {
  readonly operands?: string;
  readonly summary: string;
  readonly options: readonly (keyof Options)[];
  readonly examples: readonly string[];
  /** False means that the command has reported a failure. */
  run(invocation: Invocation): Promise<unknown>;
}

/** Those that take `force` write to the database. */
export const COMMANDS: Readonly<Record<string, Command>> = {
  repl: {
    summary: "Fill a database by typing sentences and JavaScript",
    options: ["mother", "force"],
    examples: ["mother repl", `echo "user Scott" | mother repl`],
    run: async ({ load, options }) => {
      const { mother, file } = await load();
      // Loaded on demand: node:repl changes how the whole process handles errors.
      const { repl }: typeof import("./repl/repl.js") = require("./repl/repl.js");
      return repl(mother, file, options.debug ?? false);
    },
  },
  spawn: {
    operands: "IDENTIFIER...",
    summary: "Find or make children, and print their trees",
    options: ["mother", "kind", "json", "force"],
    examples: [`mother spawn "Joe's Comment on Post about Birds"`, "mother spawn --kind user Scott Joe --json"],
    run: async ({ load, operands, options }) => spawn((await load()).mother, operands, options),
  },
  seed: {
    operands: "[FILE...]",
    summary: "Fill the database from YAML, JSON and CSV files, scenarios and folders, or with every canned child",
    options: ["mother", "dry-run", "force"],
    examples: ["mother seed", "mother seed seeds/", "mother seed seeds/users.csv seeds/busy-blog.ts --dry-run"],
    run: async ({ load, operands, options }) => seed((await load()).mother, operands, options["dry-run"]),
  },
  export: {
    operands: "KIND IDENTIFIER...",
    summary: "Write a row, what belongs to it and what that needs to a seed file, masked; only read the database",
    options: ["mother", "id", "out", "keep", "mask", "no-mask", "limit"],
    examples: ["mother export project Acme --out seeds/acme.yml --keep project.plan", "mother export user --id 7"],
    run: ({ load, operands, options }) => exportCommand(async () => (await load()).mother, operands, options),
  },
  explain: {
    operands: "IDENTIFIER...",
    summary: "Show how an identifier is read and what spawning it would make; write nothing",
    options: ["mother", "kind"],
    examples: [`mother explain "Joe's Comment on Post about Birds"`],
    run: async ({ load, operands, options }) => explain((await load()).mother, operands, options.kind),
  },
  check: {
    summary: "Make every kind, trait and canned child, each rolled back",
    options: ["mother", "force"],
    examples: ["mother check"],
    run: async ({ load }) => check((await load()).mother),
  },
  init: {
    operands: "[MODEL...]",
    summary: "Set up a Prisma project, and scaffold builders and attribute files; overwrite nothing",
    options: ["generator", "client"],
    examples: ["mother init", "mother init Post Comment"],
    run: async ({ operands, options }) => init(operands, options),
  },
  generate: {
    summary: "Write the typed mother from the Prisma schema",
    options: ["mother"],
    examples: ["mother generate"],
    run: async ({ options }) => generate(options.mother),
  },
  clean: {
    summary: "Remove what crashed runs left: open stories, triggers and database copies",
    options: ["mother", "variable", "force"],
    examples: ["mother clean"],
    run: async ({ load, options }) => clean((await load()).mother, options),
  },
};
