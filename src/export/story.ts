import { changedFields, netChanges } from "../changes/net.js";
import { historyOf } from "../changes/survey.js";
import { StoryError } from "../errors.js";
import { plainSession } from "../run/connection.js";
import type { Model } from "../schema/model.js";
import { ExactRows } from "../seed/exact/rows.js";
import type { Caller } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { getOrCreate, groupBy, type Row } from "../support/objects.js";
import { counted } from "../support/words.js";
import { Stored, storedTime } from "../values/exact.js";
import { finePart, JSON_NULL } from "../values/stored-text.js";
import { type Held, parentRelations, Slice } from "./slice.js";
import { refuseExisting, writeExport } from "./writer.js";

/** Writes the rows that were made or changed in a story, with all that they refer to, and says what it did. */
export async function exportStory({ catalog, stories }: Caller, scope: Scope, file: string): Promise<string> {
  refuseExisting(file);
  const history = historyOf(scope);
  const net = await scope.connection.line.run(() => netChanges(catalog.schema, history, history.start, []));
  const slice = new Slice(
    new ExactRows(plainSession(scope.connection.session), stories.dialect, stories.constraints.rulesOf),
  );
  let added: Held[] = [];
  for (const [model, changes] of groupBy(
    net.rows.filter(({ after }) => after),
    ({ model }) => model,
  )) {
    const found = await slice.find(
      model,
      changes.map(({ after = {} }) =>
        cellsOf(
          model,
          after,
          model.identity.map(({ name }) => name),
        ),
      ),
    );
    for (const [index, { before, after = {} }] of changes.entries()) {
      const one = found[index];
      if (!one)
        throw new StoryError(
          `A ${model.kind} that the story wrote can't be read back. Check that your app has finished, and try again.`,
        );
      if (before) one.was = cellsOf(model, before, changedFields(model, before, after));
    }
    added = added.concat(slice.add(found as Held[]));
  }
  for (const { relation, own, other, isAdded } of net.links) {
    if (!isAdded || relation.link?.side !== "A") continue;
    const [[one], [far]] = [await slice.find(relation.model, [own]), await slice.find(relation.target, [other])];
    if (!one || !far) continue;
    getOrCreate(one.links, relation, (): Row[] => []).push(other);
    added.push(...slice.add([one, far]));
  }
  while (added.length > 0) added = await addParents(slice, added);

  const { tables } = slice;
  if (tables.length === 0)
    throw new StoryError("The story has made and changed no rows, so there is nothing to export.");
  writeExport(file, tables, catalog.kinds);
  const hasRemovals = net.rows.some(({ after }) => !after) || net.links.some(({ isAdded }) => !isAdded);
  const rows = counted(tables.flatMap((table) => table.rows).length, "row");
  return `Wrote ${rows} to ${file}.${hasRemovals ? " A seed file deletes nothing, so what the story deleted is not in it." : ""}`;
}

async function addParents(slice: Slice, children: readonly Held[]): Promise<Held[]> {
  const added: Held[][] = [];
  for (const [model, some] of groupBy(children, ({ model }) => model))
    for (const relation of parentRelations(model))
      added.push(slice.add((await slice.parents(relation, some)).filter((parent) => parent !== undefined)));
  return added.flat();
}

/** Some values of a row from the journal, with what it knows of them beyond the client's. */
function cellsOf(model: Model, row: Row, fields: readonly string[]): Row {
  const cellOf = (field: string) => {
    const [value, fine] = [row[field], model.column(field).list ? "" : finePart(row, field)];
    if (fine === JSON_NULL) return new Stored("null");
    if (!fine || !(value instanceof Date)) return value;
    return Number.isNaN(value.getTime()) ? new Stored(fine) : storedTime(value, fine);
  };
  return Object.fromEntries(fields.map((field) => [field, cellOf(field)]));
}
