import { adapterOf } from "../../database/adapter.js";
import type { Client } from "../../database/client.js";
import type { TableRules } from "../../database/constraints/table-rules.js";
import { isPlainClient } from "../../database/extensions.js";
import type { Model } from "../../schema/model.js";
import type { Schema } from "../../schema/schema.js";
import { getOrCreate } from "../../support/objects.js";
import { postgresDialect } from "./postgres.js";
import { sqliteDialect } from "./sqlite.js";
import { type SqlDialect, SqlTable } from "./table.js";

const ofClient = new WeakMap<Client, SqlTables>();

/** The tables that a client's mothers may reach by SQL, because nobody could tell the difference. */
export class SqlTables {
  readonly #tables = new WeakMap<TableRules, SqlTable | null>();
  #dialect: SqlDialect | undefined;

  /** Nothing, unless the client is one of those whose ways of storing values the codecs are tested against. */
  static of(client: Client, schema: Schema): SqlTables | undefined {
    const { adapterName = "", options } = adapterOf(client) ?? {};
    const isKnown = /^@prisma\/adapter-(pg|better-sqlite3)$/.test(adapterName) && !options?.userDefinedTypeParser;
    // In a transaction of the user's, a failed statement couldn't be tried again.
    if (!("$connect" in client)) return undefined;
    if (!isKnown || !isPlainClient(client) || !schema.prisma.prismaVersion?.client.startsWith("7.")) return undefined;
    return getOrCreate(ofClient, client, () => new SqlTables(schema.provider, options?.schema ?? "public"));
  }

  private constructor(
    private readonly provider: string,
    private readonly namespace: string,
  ) {}

  /** `client` may be a transaction's. */
  async dialect(client: Client): Promise<SqlDialect> {
    this.#dialect ??= this.provider === "sqlite" ? await sqliteDialect(client) : postgresDialect(this.namespace);
    return this.#dialect;
  }

  table(dialect: SqlDialect, model: Model, rules: TableRules): SqlTable | undefined {
    if (rules.table === "") return undefined;
    const compile = () =>
      (rules.table === dialect.tableOf(model) && SqlTable.of(model, rules, dialect.codecFor)) || null;
    return getOrCreate(this.#tables, rules, compile) ?? undefined;
  }
}
