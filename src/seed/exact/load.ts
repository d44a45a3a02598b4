import { NotPersistedError } from "../../errors.js";
import type { Outcome } from "../../plan/node.js";
import { type PlannedWrite, WriteFailure } from "../../plan/round.js";
import type { Runner } from "../../run/runner.js";
import { type Column, type Model, pick } from "../../schema/model.js";
import { type Caller, runBeneath } from "../../story/call.js";
import type { Scope } from "../../story/scope.js";
import { setUpAdvice } from "../../support/failure.js";
import { assertDefined, chunks, type Row } from "../../support/objects.js";
import { looseValue, Stored } from "../../values/exact.js";
import type { StoredTable } from "./format.js";
import { ExactRows, sameCells } from "./rows.js";
import { isSerial, Twins, withoutSerials } from "./twins.js";
import { type Arrival, Arrivals } from "./waves.js";

const STEP = 1000;

export type Tally = (kind: string, outcome: Outcome) => void;

/** Writes an export's rows as they are, all or none: no builder, hook or extension has a say. */
export function loadTables(caller: Caller, scope: Scope, tables: readonly StoredTable[], tally?: Tally): Promise<void> {
  const arrivals = new Arrivals(tables);
  return runBeneath(caller, scope, async (runner) => {
    await runner.beforeOwnStatements();
    const loader = new Loader(caller, runner, tally);
    for (const wave of arrivals.waves()) for (const some of chunks(wave, STEP)) await loader.place(some);
    for (const one of arrivals.all) await loader.finish(one, arrivals);
  });
}

class Loader {
  readonly #rows: ExactRows;
  readonly #twins: Twins;

  constructor(
    private readonly caller: Caller,
    private readonly runner: Runner,
    private readonly tally: Tally | undefined,
  ) {
    const { dialect, constraints } = caller.stories;
    this.#rows = new ExactRows(runner.transaction.session, dialect, constraints.rulesOf);
    this.#twins = new Twins(this.#rows);
  }

  async place(some: readonly Arrival[]): Promise<void> {
    const { model } = assertDefined(some[0]);
    const { isReference } = this.caller.catalog.kinds.get(model.kind);
    const sought = some.map((one) => ({ one, values: this.#valuesOf(one), was: one.item.was }));
    const twins = await this.#twins.find(model, isReference, sought);
    const [numbered, renumbered]: [[Arrival, Row][], [Arrival, Row][]] = [[], []];
    for (const [index, { one, values }] of sought.entries()) {
      const { row, isNumberTaken } = assertDefined(twins[index]);
      if (!row && isNumberTaken) renumbered.push([one, withoutSerials(model, values)]);
      else if (!row) numbered.push([one, values]);
      one.row = row;
      const isChanged = row && (!isReference || one.item.was) && (await this.#update(one, values));
      this.tally?.(model.kind, !row ? "made" : isChanged ? "updated" : "found");
    }
    // The stranger may have been given its id by hand, which not every counter notices.
    for (const column of renumbered.length > 0 ? [...model.columns.values()].filter(isSerial) : [])
      await this.caller.stories.dialect.inserts?.advanceCounter?.(this.#rows.session, column);
    // Keys that differ only in what the client drops go in one at a time.
    const hasFineKey = sought.some(({ values }) =>
      model.uniques.flat().some(({ name }) => values[name] instanceof Stored),
    );
    for (const rows of [numbered, renumbered])
      for (const part of chunks(rows, hasFineKey ? 1 : STEP)) await this.#insert(model, part);
  }

  /** Sets what had to wait for the other rows. */
  async finish(one: Arrival, arrivals: Arrivals): Promise<void> {
    const { model, item, deferred } = one;
    if (deferred.splice(0).length > 0) await this.#update(one, this.#valuesOf(one));
    for (const [relation, keys] of item.links) {
      const others = keys.map((key) => arrivals.find(relation.target, key)?.row ?? key);
      const row = assertDefined(one.row);
      for (const some of chunks(others, 200))
        await this.#write([one], { type: "link", model, id: 0, row: forStore(model, row), relation, others: some });
      // The client may have touched its @updatedAt.
      await this.#reread([[one, row]], [row]);
    }
  }

  /** Its foreign keys follow its parents, which may have other ids here. */
  #valuesOf({ model, item, parents, deferred }: Arrival): Row {
    const values = { ...item.values };
    for (const [relation, { row }] of parents) if (row) Object.assign(values, relation.keyFor(row));
    for (const { name, optional } of deferred.flatMap(({ from }) => from)) if (optional) delete values[name];
    for (const { name } of this.#rows.rulesOf(model).generated) delete values[name];
    return values;
  }

  async #insert(model: Model, all: readonly (readonly [Arrival, Row])[]): Promise<void> {
    const rows = all.map(([{ deferred }, values], id) => {
      const blanks = deferred.flatMap(({ from }) =>
        from.flatMap(({ name, optional }) => (optional ? [[name, null]] : [])),
      );
      return { id, data: forStore(model, { ...Object.fromEntries(blanks), ...values }), key: undefined };
    });
    const saved = await this.#write(
      all.map(([one]) => one),
      { type: "insert", model, rows },
    );
    await this.#reread(
      all,
      rows.map(({ id }) => assertDefined(saved?.get(id))),
    );
    for (const [{ row }] of all) this.#twins.claim(model, assertDefined(row));
  }

  /** A row keeps the id that it has here. */
  async #update(one: Arrival, values: Row): Promise<boolean> {
    const { model } = one;
    const row = assertDefined(one.row);
    const own = Object.entries(withoutSerials(model, values)).filter(
      ([field]) => !model.identity.includes(model.column(field)),
    );
    const changed = own.filter(([field, value]) => !sameCells(model, { [field]: value }, row));
    if (changed.length === 0) return false;
    const times = own.filter(([field]) => model.column(field).generated === "updatedAt");
    const data = forStore(model, Object.fromEntries([...changed, ...times]));
    await this.#write([one], { type: "update", model, id: 0, row: forStore(model, row), data });
    await this.#reread([[one, Object.fromEntries(own)]], [row]);
    return true;
  }

  /** Reads written rows back, and mends by SQL what the client has changed on their way. */
  async #reread(all: readonly (readonly [Arrival, Row])[], written: readonly Row[]): Promise<void> {
    const { model } = assertDefined(all[0])[0];
    const found = await this.#rows.match(
      model,
      written.map((row) => model.identityOf(row)),
    );
    for (const [index, [one, values]] of all.entries()) {
      const row = found[index]?.[0] ?? assertDefined(written[index]);
      const isMendable = (column: Column) => values[column.name] instanceof Stored || column.type === "DateTime";
      const off = [...model.columns.values()].filter(
        (column) => column.name in values && isMendable(column) && !sameCells(model, pick(values, [column]), row),
      );
      const isMended = off.length > 0 && (await this.#rows.write(model, model.identityOf(row), pick(values, off)));
      one.row = isMended ? { ...row, ...pick(values, off) } : row;
    }
  }

  async #write(some: readonly Arrival[], write: PlannedWrite): Promise<ReadonlyMap<number, Row> | undefined> {
    try {
      return await this.runner.run(
        (function* () {
          return (yield { writes: [write] }).saved;
        })(),
      );
    } catch (error) {
      if (!(error instanceof WriteFailure)) throw error;
      const { cause } = error;
      const which = some.length > 1 ? `one of ${some.length} rows, starting with this one` : "this row";
      throw new NotPersistedError(
        `${some[0]?.item.at}: the database refused ${which}: ${cause.message}. Nothing of the file was written.\n${setUpAdvice(cause) ?? "Check that the database has the schema that the file was exported from, and no row in the way."}`,
        { cause },
      );
    }
  }
}

/** The nearest values that a client takes. A NULL list is what an insert leaves where it gets none. */
function forStore(model: Model, values: Row): Row {
  const data: Row = {};
  for (const [field, value] of Object.entries(values)) {
    const column = model.column(field);
    const loose = looseValue(column, value);
    if (!(value instanceof Stored)) data[field] = value;
    else if (column.list) data[field] = value.text === null ? undefined : [];
    else if (loose === null) data[field] = model.schema.values.jsonNull;
    else data[field] = loose instanceof Date && Number.isNaN(loose.getTime()) ? new Date(Date.UTC(2000, 0)) : loose;
    if (data[field] === undefined) delete data[field];
  }
  return data;
}
