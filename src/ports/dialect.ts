import type { Traits } from "../schema/description.js";
import type { Column, Model } from "../schema/model.js";
import type { Check, TableRules } from "../schema/rules.js";
import type { Schema } from "../schema/schema.js";
import type { KindOf } from "../support/failure.js";
import type { Row } from "../support/objects.js";
import type { StoredRow } from "../values/stored-text.js";
import type { Copies } from "./copies.js";
import type { JournalSettings, JournalStore } from "./journal.js";
import type { Orm, Session } from "./orm.js";
import type { Sql } from "./sql.js";

/** What a database demands or does beyond the schema. */
interface Rules {
  read(session: Session, schema: Schema): Promise<(model: Model) => TableRules>;
  /** For each row, which isn't written, a text with a digit for each check: 1 where that holds. */
  judge?(db: Sql, rules: TableRules, checks: readonly Check[], rows: readonly Row[]): Promise<string[]>;
}

/** What a client can't do for a new row. */
interface Inserts {
  /** Inserts a row that has a column which the client can't write, and gives its primary key. */
  raw(db: Sql, model: Model, rules: TableRules, given: Row): Promise<Row>;
  /** Where a counter doesn't notice an id that was given. */
  advanceCounter?(session: Session, column: Column): Promise<void>;
}

/** Rows as the database prints them, which is the only way to some values. A key's value may be `Stored`. */
export interface Texts {
  /** The rows that hold one of the keys, which all have the same fields. */
  read(db: Sql, model: Model, rules: TableRules, keys: readonly Row[], limit: number): Promise<StoredRow[]>;
  write(db: Sql, model: Model, rules: TableRules, key: Row, values: Row): Promise<void>;
  /** The statements that make a new transaction refuse writes, and those that come before its end. */
  readonly readOnly: { readonly begin: readonly string[]; readonly end: readonly string[] };
}

/** All that a mother stands on. */
export interface Ports {
  readonly schema: Schema;
  readonly dialect: Dialect;
  readonly orm: Orm;
}

/** Takes up the user's client, or throws if it is none. `allowsSql` is the `sql` option. */
export type OpenPorts = (client: unknown, allowsSql: boolean) => Ports;

/** One sort of database. A missing part is a missing feature. */
export interface Dialect {
  readonly traits: Traits;
  readonly kindOf: KindOf;
  readonly rules?: Rules;
  readonly inserts?: Inserts;
  readonly texts?: Texts;
  journal?(db: Sql, settings: JournalSettings): JournalStore;
  readonly copies?: Copies;
}
