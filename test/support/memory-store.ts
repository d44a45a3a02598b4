import { Failure } from "../../src/support/failure.js";
import { rowSignature } from "../../src/values/compare.js";
import { madeUpRow } from "../../src/values/made-up-row.js";
import { withPendingFilled } from "../../src/values/pending.js";

/** The `Store` port on lists of rows, for the planner's tests. It passes the same suite as the real ones. */
export class MemoryStore {
  #links = [];
  #made;

  /** `tables` has the rows by their model's name. New ids follow `lastId`. */
  constructor(
    readonly tables = {},
    lastId = 100,
  ) {
    this.#made = lastId;
  }

  async read(queries) {
    return queries.map(({ model, keys, related = [], only, orderBy = [], limit, offset, counts }) => {
      const rows = this.#rowsOf(model)
        .filter((row) => keys?.some((key) => holds(model, row, key)) ?? true)
        .filter((row) => related.every(({ path, key }) => this.#leadsTo(model, row, path, key)));
      for (const { name } of orderBy.toReversed())
        rows.sort((one, other) => Number(one[name] > other[name]) - Number(one[name] < other[name]));
      const shown = (row) => (only ? Object.fromEntries(only.map(({ name }) => [name, row[name]])) : { ...row });
      return counts ? rows.length : rows.slice(offset).slice(0, limit).map(shown);
    });
  }

  async write(writes, saved) {
    for (const write of writes) {
      const { type, model } = write;
      const stored = (given) => this.#rowsOf(model).find((row) => holds(model, row, model.identityOf(given)));
      if (type === "insert") {
        for (const { id, data } of write.rows)
          saved.set(id, { ...this.#insert(model, withPendingFilled(data, saved)) });
      } else if (type === "remove") {
        const gone = write.rows.map(stored);
        this.tables[model.name] = this.#rowsOf(model).filter((row) => !gone.includes(row));
      } else {
        const row = Object.assign(stored(write.row), write.data);
        for (const other of write.others ?? []) this.#link(write.relation, row, other, type === "link");
        saved.set(write.id, { ...row });
      }
    }
  }

  async isAtomic() {
    return false;
  }

  #rowsOf({ name }) {
    this.tables[name] ??= [];
    return this.tables[name];
  }

  #insert(model, data) {
    const row = madeUpRow(model, data, ++this.#made);
    const clashes = (unique) =>
      unique.every(({ name }) => row[name] !== null) &&
      this.#rowsOf(model).some((other) => rowSignature(unique, other) === rowSignature(unique, row));
    if (model.uniques.some(clashes)) throw new Failure("unique", `${model.name} has such a row`, undefined);
    this.#rowsOf(model).push(row);
    return row;
  }

  #link(relation, row, other, isAdded) {
    const [own, theirs] = [relation.model.identityOf(row), relation.target.identityOf(other)];
    const both = [linkOf(relation, own, theirs), linkOf(relation.back, theirs, own)];
    this.#links = [...this.#links.filter((link) => !both.includes(link)), ...(isAdded ? both : [])];
  }

  #leadsTo(model, row, [relation, ...rest], key) {
    if (!relation) return holds(model, row, key);
    const { target, list } = relation;
    const isNext = (other) =>
      list
        ? this.#links.includes(linkOf(relation, model.identityOf(row), target.identityOf(other)))
        : holds(target, other, relation.parentFor(row));
    return this.#rowsOf(target).some((other) => isNext(other) && this.#leadsTo(target, other, rest, key));
  }
}

function holds(model, row, key) {
  const columns = Object.keys(key).map((field) => model.column(field));
  return rowSignature(columns, row) === rowSignature(columns, key);
}

function linkOf({ model, name }, own, theirs) {
  return JSON.stringify([model.name, name, own, theirs]);
}
