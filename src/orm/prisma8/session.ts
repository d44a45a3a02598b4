import type { Session } from "../../ports/orm.js";
import type { Sql } from "../../ports/sql.js";
import type { Store } from "../../ports/store.js";
import { settlesWithin } from "../../support/clock.js";
import { Failure } from "../../support/failure.js";
import type { Held } from "../../support/held.js";
import { heldAs, holdOpen } from "../shared/hold.js";
import type { Client, Scope } from "./client.js";
import { hasMiddleware, type Route, routesOf } from "./middleware.js";
import { CollectionStore, type Setting as StoreSetting } from "./store.js";

type Setting = StoreSetting & { readonly client: Client };

export class CollectionSession implements Session {
  readonly store: Store;
  readonly sql: Sql;
  readonly usersSql: Sql;

  constructor(
    readonly usersClient: Scope,
    private readonly setting: Setting,
  ) {
    const through: Route = async (work) => routesOf(setting.client).through(work);
    this.store = new CollectionStore(usersClient, setting, through);
    this.usersSql = sqlOf(usersClient, setting, through);
    this.sql = sqlOf(usersClient, setting, async (work) => routesOf(setting.client).beneath(work));
  }

  get plainStore(): Store {
    const { usersClient, setting } = this;
    if (!hasMiddleware(setting.client)) return this.store;
    return new CollectionStore(usersClient, setting, routesOf(setting.client).beneath);
  }

  hold(maxWait?: number): Promise<Held<Session>> {
    const { usersClient, setting } = this;
    return heldAs(hold(usersClient, setting, maxWait), setting.fail, (inner) => new CollectionSession(inner, setting));
  }
}

/** A plan that has its text already is sent as it is, with parameters of any type. */
function sqlOf(scope: Scope, setting: Setting, route: Route): Sql {
  const sent = <T>(work: () => PromiseLike<T>) => route(work).catch(setting.fail);
  return {
    // The client gives only columns that were declared, so each row comes as one.
    async query<T>(text: string, ...params: unknown[]) {
      const sql = `WITH _mother AS (${text}\n) SELECT to_json(_mother.*)::text AS json FROM _mother`;
      const plan = () => scope.raw.sql`SELECT`.returnsRow({ json: "pg/text@1" }).build();
      const rows = await sent(() => scope.query({ ...plan(), sql, params }));
      return rows.map(({ json }): T => JSON.parse(String(json)));
    },
    async execute(sql, ...params) {
      const plan = () => scope.raw.sql`SELECT`.affectedCount().build();
      return (await sent(() => scope.execute({ ...plan(), sql, params }))).affectedRows;
    },
    hold: (maxWait) =>
      heldAs(
        route(() => hold(scope, setting, maxWait)),
        setting.fail,
        (inner) => sqlOf(inner, setting, route),
      ),
  };
}

/** The client's own limit on a transaction's length is lifted. */
async function hold(scope: Scope, { client }: Setting, maxWait = 60_000): Promise<Held<Scope>> {
  if (scope !== client) return holdOpen((work) => scope.transaction(work));
  const holding = holdOpen<Scope>((work) => scope.transaction(work, { timeout: null }));
  if (await settlesWithin(holding, maxWait)) return holding;
  holding.then(({ rollback }) => rollback()).catch(() => {});
  throw new Failure("timeout", `no connection came free in ${maxWait / 1000} s`, undefined);
}
