import type { Session } from "../../ports/orm.js";
import type { Sql } from "../../ports/sql.js";
import type { Store } from "../../ports/store.js";
import type { Held } from "../../support/held.js";
import type { Client } from "./client.js";
import type { Confine } from "./escapes.js";
import { withoutExtensions } from "./extensions.js";
import { SqlStore } from "./shortcut/sql-store.js";
import type { SqlTables } from "./shortcut/tables.js";
import { PrismaStore } from "./store.js";
import { hold } from "./transaction.js";

/** What all sessions of one client share. */
interface Setting {
  /** Whether an extension or a wrapper stands between the client and Prisma. */
  readonly isLayered: boolean;
  /** Absent where everything goes through Prisma's model calls. */
  readonly tables: SqlTables | undefined;
  /** Set inside a story that is a transaction. */
  readonly confine?: Confine | undefined;
  fail(error: unknown): never;
}

export class PrismaSession implements Session {
  readonly store: Store;
  readonly usersSql: Sql;

  constructor(
    readonly usersClient: Client,
    private readonly setting: Setting,
  ) {
    const store = new PrismaStore(usersClient, setting);
    this.usersSql = sqlOf(() => usersClient, setting);
    this.store = setting.tables ? new SqlStore(setting.tables, this.usersSql, store) : store;
  }

  get plainStore(): Store {
    const { isLayered, fail } = this.setting;
    return isLayered ? new PrismaStore(withoutExtensions(this.usersClient), { isLayered: false, fail }) : this.store;
  }

  /** A wrapper may lead to another client each time. */
  get sql(): Sql {
    return this.setting.isLayered ? sqlOf(() => withoutExtensions(this.usersClient), this.setting) : this.usersSql;
  }

  hold(maxWait?: number): Promise<Held<Session>> {
    return holdAs(this.usersClient, maxWait, this.setting, (inner) => new PrismaSession(inner, this.setting));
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
    hold: (maxWait) => holdAs(client(), maxWait, setting, (inner) => sqlOf(() => inner, setting)),
  };
}

async function holdAs<T>(
  client: Client,
  maxWait: number | undefined,
  { fail }: Setting,
  as: (inner: Client) => T,
): Promise<Held<T>> {
  const { inner, commit, rollback } = await hold(client, maxWait).catch(fail);
  return { inner: as(inner), commit: () => commit().catch(fail), rollback: () => rollback().catch(fail) };
}
