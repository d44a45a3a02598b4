import type { Sql } from "../../../ports/sql.js";
import type { Terms } from "../../../ports/store.js";
import type { Model } from "../../../schema/model.js";
import type { TableRules } from "../../../schema/rules.js";
import { getOrCreate } from "../../../support/objects.js";
import { adapterOf } from "../adapter.js";
import { type Client, delegateOf, isInTransaction } from "../client.js";
import { isPlainClient } from "../extensions.js";
import { postgresStatements } from "./postgres.js";
import { sqliteStatements } from "./sqlite.js";
import { SqlTable, type Statements } from "./table.js";

const ofClient = new WeakMap<Client, SqlTables>();

/** The adapters whose ways of storing values the codecs are tested against. */
const STATEMENTS: Readonly<Record<string, (db: Sql, namespace?: string) => Statements | Promise<Statements>>> = {
  "@prisma/adapter-pg": (_, namespace = "public") => postgresStatements(namespace),
  "@prisma/adapter-better-sqlite3": sqliteStatements,
};

/** The tables that a client's mothers may reach by SQL, because nobody could tell the difference. */
export class SqlTables {
  readonly #tables = new WeakMap<TableRules, SqlTable | null>();
  /** By call, because each look goes through Prisma's proxies. */
  readonly #patched = new WeakMap<Terms, Map<Model, boolean>>();
  /** Once it has been opened. */
  statements: Statements | undefined;
  #ownSources: string[] | undefined;

  static of(client: Client): SqlTables | undefined {
    const { adapterName = "", options } = adapterOf(client) ?? {};
    const open = STATEMENTS[adapterName];
    // In a transaction of the user's, a failed statement couldn't be tried again.
    if (!open || options?.userDefinedTypeParser || isInTransaction(client) || !isPlainClient(client)) return undefined;
    return getOrCreate(ofClient, client, () => new SqlTables(client, (db) => open(db, options?.schema)));
  }

  private constructor(
    private readonly client: Client,
    private readonly statementsOn: (db: Sql) => Statements | Promise<Statements>,
  ) {}

  async open(db: Sql): Promise<Statements> {
    this.statements = await this.statementsOn(db);
    return this.statements;
  }

  table(statements: Statements, model: Model, terms: Terms): SqlTable | undefined {
    const rules = terms.rulesOf(model);
    const patched = getOrCreate(this.#patched, terms, () => new Map<Model, boolean>());
    if (rules.table === "" || getOrCreate(patched, model, () => this.#isPatched(model))) return undefined;
    const compile = () =>
      (rules.table === statements.tableOf(model) && SqlTable.of(model, rules, statements.codec)) || null;
    return getOrCreate(this.#tables, rules, compile) ?? undefined;
  }

  /** Whether the user has put a function of their own, such as a spy, in the place of a model call. A new extension has Prisma's. */
  #isPatched(model: Model): boolean {
    const sourcesOf = (client: Client) => {
      const { create, createManyAndReturn, findMany } = delegateOf(client, model);
      return [create, createManyAndReturn, findMany].map(String);
    };
    this.#ownSources ??= sourcesOf(this.client.$extends({}));
    return sourcesOf(this.client).some((source, index) => source !== this.#ownSources?.[index]);
  }
}
