import type { Kind } from "../../builder/kind.js";
import type { Member } from "../../changes/cast.js";
import { Cast } from "../../changes/cast.js";
import { EVERYTHING } from "../../changes/filter.js";
import { Naming } from "../../changes/naming.js";
import { Wording } from "../../changes/wording.js";
import type { Internals } from "../../mother/internals.js";
import type { Name } from "../../plan/node.js";
import { countRows, readRows } from "../../plan/round.js";
import { type Column, describeColumn } from "../../schema/model.js";
import { runReading } from "../../story/call.js";
import { table } from "../../support/table.js";
import { counted, shortened, show } from "../../support/words.js";
import { CommandError } from "../output.js";

const MAX_ROWS = 50;
const MAX_CELL = 32;

/** A table of a kind's first rows, with their names. */
export function listRows({ core, innermost }: Internals, { model, name }: Kind): Promise<string> {
  if (!model) throw new CommandError(`${name} has no model, so its objects can't be listed.`);
  return runReading(core, innermost, function* ({ outbox, state }) {
    const [rows = []] = yield* readRows({ model, orderBy: model.identity, limit: MAX_ROWS });
    if (rows.length === 0) return `There is no ${model.kind} yet.`;
    const total = rows.length < MAX_ROWS ? rows.length : yield* countRows(model);
    const keys = rows.map((row) => model.identityOf(row));
    const cast = yield* Cast.of(
      { rows: [], links: [] },
      keys.map((key) => ({ model, key })),
      false,
    );
    const naming = new Naming(core.catalog, state, outbox, cast);
    const names = new Map<Member, Name | undefined>();
    for (const member of cast.members.values()) names.set(member, yield* naming.nameOf(member));
    const wording = new Wording(cast, names, false, EVERYTHING.isIgnored);
    const parts = [...new Set([...model.columns.values()].map((column) => column.relations[0] ?? column))];
    const lines = keys
      .flatMap((key) => cast.find(model, key) ?? [])
      .map((member) => [
        names.get(member)?.text ?? "",
        ...parts.map((part) => shortened(wording.part(part, member.row, 2), MAX_CELL)),
      ]);
    const more = total > rows.length ? `\n… and ${counted(total - rows.length, "more row")}` : "";
    return table([["identifier", ...parts.map((part) => part.name)], ...lines]) + more;
  });
}

export function describeKind({ name, model, template, traits, transient }: Kind): string {
  const fields = [...(model?.columns.values() ?? [])].map((column) => [
    `  ${column.name}`,
    typeOf(column),
    notesOn(column),
  ]);
  const relations = [...(model?.relations.values() ?? [])].map(({ name, targetKind, list, required, from }) => [
    `  ${name}`,
    targetKind + (list ? "[]" : required ? "" : "?"),
    from.length > 0 ? `by ${from.map((column) => column.name).join(", ")}` : "",
  ]);
  const listed = (title: string, names: string[]) => (names.length > 0 ? [`${title}: ${names.join(", ")}`] : []);
  return [
    `${name}: ${template?.text ?? "any name"}`,
    ...(fields.length > 0
      ? [table([["fields", "", ""], ...fields, ...(relations.length > 0 ? [["relations"]] : []), ...relations])]
      : []),
    ...listed("traits", Object.keys(traits)),
    ...listed("transient inputs", Object.keys(transient)),
  ].join("\n");
}

function typeOf(column: Column): string {
  const type =
    column.enum?.map(({ name, label = name }) => label).join(" | ") ?? /\((.*)\)$/.exec(describeColumn(column))?.[1];
  return type + (column.list ? "[]" : column.optional ? "?" : "");
}

function notesOn(column: Column): string {
  const { model, generated } = column;
  const key = model.identity.includes(column)
    ? "id"
    : model.uniques.some(([one, other]) => one === column && !other) && "unique";
  const byDefault = generated ? `${generated}()` : column.default !== undefined && `default ${show(column.default)}`;
  return [key, byDefault].filter(Boolean).join(", ");
}
