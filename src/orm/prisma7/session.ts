import type { Session } from "../../ports/orm.js";
import type { Sql } from "../../ports/sql.js";
import type { Store } from "../../ports/store.js";
import type { Held } from "../../support/held.js";
import { heldAs } from "../shared/hold.js";
import type { Client } from "./client.js";
import type { Confine } from "./escapes.js";
import { withoutExtensions } from "./extensions.js";
import { SqlStore } from "./shortcut/sql-store.js";
import type { SqlTables } from "./shortcut/tables.js";
import { PrismaStore } from "./store.js";
import type { Transactions } from "./transaction.js";

/** What all sessions of one client share. */
interface Setting {
  /** Whether an extension or a wrapper stands between the client and Prisma. */
  readonly isLayered: boolean;
  /** Absent where everything goes through Prisma's model calls. */
  readonly tables: SqlTables | undefined;
  /** Set inside a story that is a transaction. */
  readonly confine?: Confine | undefined;
  readonly transactions: Transactions;
  readonly hasSql: boolean;
  readonly script: Sql["script"];
  fail(error: unknown): never;
}

export class PrismaSession implements Session {
  readonly store: Store;
  readonly usersSql: Sql | undefined;

  constructor(
    readonly usersClient: Client,
    private readonly setting: Setting,
  ) {
    const store = new PrismaStore(usersClient, setting);
    this.usersSql = setting.hasSql ? sqlOf(() => usersClient, setting) : undefined;
    this.store = setting.tables && this.usersSql ? new SqlStore(setting.tables, this.usersSql, store) : store;
  }

  get plainStore(): Store {
    if (!this.setting.isLayered) return this.store;
    return new PrismaStore(withoutExtensions(this.usersClient), {
      ...this.setting,
      isLayered: false,
      confine: undefined,
    });
  }

  /** A wrapper may lead to another client each time. */
  get sql(): Sql | undefined {
    return this.usersSql && this.setting.isLayered
      ? sqlOf(() => withoutExtensions(this.usersClient), this.setting)
      : this.usersSql;
  }

  hold(maxWait?: number): Promise<Held<Session>> {
    const { transactions, fail } = this.setting;
    return heldAs(
      transactions.hold(this.usersClient, maxWait),
      fail,
      (inner) => new PrismaSession(inner, this.setting),
    );
  }
}

function sqlOf(client: () => Client, setting: Setting): Sql {
  return {
    query: <T>(text: string, ...values: unknown[]) =>
      client()
        .$queryRawUnsafe<T>(text, ...values)
        .then(undefined, setting.fail),
    execute: (text, ...values) =>
      client()
        .$executeRawUnsafe(text, ...values)
        .then(undefined, setting.fail),
    hold: (maxWait) =>
      heldAs(setting.transactions.hold(client(), maxWait), setting.fail, (inner) => sqlOf(() => inner, setting)),
    script: setting.script,
  };
}
