import { createRequire } from "node:module";
import { sep } from "node:path";
import { inspect } from "node:util";
import { linesOf } from "../../changes/list.js";
import { surveyChanges } from "../../changes/survey.js";
import { exportStory } from "../../export/story.js";
import { unquote } from "../../identifier/text.js";
import { findInternals, Internals } from "../../mother/internals.js";
import { describe } from "../../mother/log.js";
import { knownCurrent } from "../../plan/relate/current.js";
import { runCall } from "../../story/call.js";
import { table } from "../../support/table.js";
import { counted, didYouMean } from "../../support/words.js";
import { CommandError, hasColour, print, printError } from "../output.js";
import { loadMother } from "../project.js";
import { seed } from "../seed.js";
import { tree } from "../tree.js";
import { Evaluator } from "./evaluate.js";
import { describeKind, listRows } from "./kinds.js";
import { readSentence } from "./sentence.js";

export const COMMANDS = {
  begin: "Open a story, inside any that is open",
  rollback: "End the innermost story and undo its rows",
  commit: "End the innermost story and keep its rows",
  changes: "List what anyone has written since .begin",
  export: "Write the open story's rows to a seed file: .export FILE",
  play: "Seed a file or a folder: .play FILE",
  list: "Show a kind's rows with their names: .list KIND",
  describe: "Show a kind's fields, relations and traits: .describe KIND",
  kinds: "List the kinds and their templates",
  current: "List the current characters",
  reload: "Read edited builders and YAML again",
} as const;

const IN_TRANSACTION = `Your app can't see its rows, and on SQLite can't write until it ends. .changes and .export need the journal instead,
which runs on a database with "test" in its name: start the REPL and your app with DATABASE_URL set to one.`;

/** What the REPL's lines mean, whether they come from a terminal or a pipe. */
export class Session {
  mother: Internals;
  hasFailed = false;
  readonly #file: string;
  readonly #debug: boolean;
  readonly #evaluator = new Evaluator();

  constructor(mother: Internals, file: string, debug: boolean) {
    this.mother = mother;
    this.#file = file;
    this.#debug = debug;
    const provide = (name: string, get: () => unknown) =>
      Object.defineProperty(globalThis, name, { get, configurable: true });
    provide("mother", () => this.mother.handle);
    provide("story", () => this.mother.core.handleFor(this.mother.innermost));
    provide("prisma", () => this.mother.innermost.connection.usersClient);
    provide("require", () => createRequire(file));
  }

  get prompt(): string {
    const { depth } = this.mother.innermost;
    return depth === 0 ? "mother> " : `mother(${depth})> `;
  }

  /** Prints the line's result or its error. */
  async run(input: string): Promise<void> {
    const line = input.trim();
    try {
      // A line may write through `prisma`, past the mother.
      if (line !== "" && !this.mother.innermost.opening) await this.mother.core.stories.rollback.recover();
      if (/^\.[a-z]/.test(line)) await this.#command(line.slice(1));
      else if (line !== "") await this.#evaluate(line);
    } catch (error) {
      this.hasFailed = true;
      printError(error, this.#debug);
    }
  }

  async leave(): Promise<void> {
    const { depth } = this.mother.innermost;
    for (const scope of this.mother.scope.inner) await new Internals(this.mother.core, scope).end();
    if (depth > 0) print(`Rolled back ${counted(depth, "open story", "open stories")}.`);
  }

  async #evaluate(line: string): Promise<void> {
    const wanted = line.includes("\n") ? undefined : await readSentence(line, this.mother, this.#evaluator);
    if (wanted) {
      const { kind, id, attributes } = wanted;
      const { core, scope } = this.mother;
      const { nodes, met } = await (kind && id === undefined
        ? runCall(core, scope, { verb: "imagine", kind, each: [attributes] })
        : this.mother.spawn([wanted]));
      for (const node of nodes) print(tree(node, met));
      return;
    }
    const result = await this.#evaluator.run(line);
    if (result !== undefined)
      print(
        findInternals(result)
          ? "[a mother or story: type its name, a dot and Tab]"
          : inspect(result, { colors: hasColour(), depth: 3 }),
      );
  }

  async #command(line: string): Promise<void> {
    const { core, innermost } = this.mother;
    const [name = ""] = line.split(/\s/, 1);
    const operand = line.slice(name.length).trim();
    if (/^(rollback|commit|changes|export)$/.test(name) && !innermost.opening)
      throw new CommandError("No story is open. Open one with .begin.");
    if (/^(changes|export)$/.test(name) && innermost.connection.isPrivate)
      throw new CommandError(`This story is a transaction. ${IN_TRANSACTION}`);
    const usage = /: (\.\w+ [A-Z]+)$/.exec(COMMANDS[name as keyof typeof COMMANDS] ?? "")?.[1];
    if (operand && !usage && name in COMMANDS) throw new CommandError(`.${name} takes nothing after it.`);
    if (usage && !operand)
      throw new CommandError(`Name the ${usage.endsWith("FILE") ? "file" : "kind"}, as in ${usage}.`);
    const { kinds } = core.catalog;
    const kind = () => (kinds.has(operand) ? undefined : kinds.ofPlural(operand)) ?? kinds.get(operand);
    switch (name) {
      case "begin": {
        const story = await this.mother.begin("the REPL", await core.stories.rollback.safeStrategy());
        if (!story.scope.connection.isPrivate) return print("Began a story.");
        return print(`Began a story, in a transaction.${innermost.opening ? "" : `\n${IN_TRANSACTION}`}`);
      }
      case "rollback":
      case "commit":
        await new Internals(core, innermost).end(name === "commit");
        return print(
          name === "rollback"
            ? "Rolled back."
            : innermost.depth > 1
              ? "Kept, until the outer story ends."
              : "Committed.",
        );
      case "changes": {
        const lines = linesOf(await surveyChanges(core, innermost, { includesOwn: true }), false);
        return print(lines.map(({ text }) => text).join("\n") || "Nothing has changed.");
      }
      case "export":
        return print(await exportStory(core, innermost, unquote(operand) ?? operand));
      case "play":
        return seed(this.mother, [unquote(operand) ?? operand]);
      case "list":
        return print(await listRows(this.mother, kind()));
      case "describe":
        return print(describeKind(kind()));
      case "kinds":
        return print(
          table(core.catalog.kinds.all().map(({ name: kind, template }) => [kind, template?.text ?? "any name"])),
        );
      case "current": {
        const rows = core.catalog.kinds.names.flatMap((kind) => {
          const node = knownCurrent(innermost.state, core.catalog.kinds.get(kind));
          return node ? [[kind, describe(node)]] : [];
        });
        return print(table(rows) || "There are no current characters yet.");
      }
      case "reload":
        return this.#reload();
      case "help":
        return print(table(Object.entries(COMMANDS).map(([command, help]) => [`.${command}`, help])));
      default:
        throw new CommandError(`There is no command .${name}.${didYouMean(name, Object.keys(COMMANDS))}`);
    }
  }

  /** The new builders share the old mother's open stories, so those and their characters stay. */
  async #reload(): Promise<void> {
    const { core, scope } = this.mother;
    for (const [path, module] of Object.entries(require.cache)) {
      const holdsClient =
        path !== this.#file && Object.values(module?.exports ?? {}).includes(scope.connection.session.usersClient);
      if (!path.includes(`${sep}node_modules${sep}`) && /\.[cm]?tsx?$|mothers/.test(path) && !holdsClient)
        delete require.cache[path];
    }
    this.mother = new Internals(core.with((await loadMother(this.#file)).core.catalog.recipes), scope);
    print("Reloaded.");
  }
}
