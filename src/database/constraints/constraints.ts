import type { Model } from "../../schema/model.js";
import type { Schema } from "../../schema/schema.js";
import { getOrCreate, groupBy } from "../../support/objects.js";
import type { Client } from "../client.js";
import { defaultNamespace } from "../postgres.js";
import { readMysqlOnce } from "./mysql-cache.js";
import { readPostgres } from "./postgres.js";
import { readSqlite } from "./sqlite.js";
import { type CatalogTable, compileRules, NO_RULES, type TableRules } from "./table-rules.js";

const READERS: Readonly<Record<string, (client: Client, tables: readonly string[]) => Promise<CatalogTable[]>>> = {
  postgresql: readPostgres,
  sqlite: readSqlite,
  mysql: readMysqlOnce,
};

const INSERT = /\b(?:insert|replace)\s+(?:or\s+\w+\s+|ignore\s+)?into\s+(?:["`\w]+\.)?["`[]?([^\s"`\](]+)/gi;

const ofClient = new WeakMap<Client, Constraints>();

/** The rules that a database has beyond the Prisma schema. One query reads them, for all of a client's mothers. */
export class Constraints {
  /** The `rulesVersion` of the last story for which they were read. */
  version: string | undefined;
  #tables: ReadonlyMap<string, CatalogTable[]> | undefined;
  #filled = new Set<string>();
  #namespace: string | undefined;
  #compiled = new Map<Model, TableRules>();

  static of(client: Client, schema: Schema): Constraints {
    return getOrCreate(ofClient, client, () => new Constraints(schema));
  }

  private constructor(private readonly schema: Schema) {}

  get isRead(): boolean {
    return this.#tables !== undefined;
  }

  /** `client` may be a transaction's. If the database can't be read, the call that comes next will say why. */
  async read(client: Client): Promise<void> {
    const models = [...this.schema.models.values()];
    try {
      const tables =
        (await READERS[this.schema.provider]?.(
          client,
          models.map(({ table }) => table),
        )) ?? [];
      const byName = groupBy(tables, ({ name }) => name.toLowerCase());
      const isAmbiguous = models.some(
        ({ table, namespace }) => !namespace && (byName.get(table.toLowerCase())?.length ?? 0) > 1,
      );
      if (isAmbiguous && this.schema.provider === "postgresql")
        this.#namespace = await defaultNamespace(client, this.schema);
      const triggers = tables.flatMap((table) => table.triggers).join("\n");
      this.#filled = new Set([...triggers.matchAll(INSERT)].map(([, name = ""]) => name.toLowerCase()));
      this.#tables = byName;
      this.#compiled = new Map();
    } catch {
      this.#tables = undefined;
    }
  }

  readonly rulesOf = (model: Model): TableRules =>
    getOrCreate(this.#compiled, model, () => {
      const namespace = model.namespace ?? this.#namespace;
      const fits = this.#tables
        ?.get(model.table.toLowerCase())
        ?.filter((one) => !namespace || !one.namespace || one.namespace === namespace);
      const table = fits?.find(({ name }) => name === model.table) ?? fits?.[0];
      return table ? compileRules(model, table, this.#filled) : NO_RULES;
    });
}
