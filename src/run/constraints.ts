import type { Dialect } from "../ports/dialect.js";
import type { Orm, Session } from "../ports/orm.js";
import type { Model } from "../schema/model.js";
import { NO_RULES, type TableRules } from "../schema/rules.js";
import type { Schema } from "../schema/schema.js";
import { Failure } from "../support/failure.js";
import { getOrCreate } from "../support/objects.js";
import { noticeOnce } from "../support/words.js";

const ofClient = new WeakMap<object, Constraints>();

/** The rules that a database has beyond the schema. They are read once for all of a client's mothers. */
export class Constraints {
  isRead = false;
  /** The `rulesVersion` of the last story for which they were read. */
  version: string | undefined;
  #rulesOf: (model: Model) => TableRules = () => NO_RULES;

  static of(orm: Orm, schema: Schema, dialect: Dialect): Constraints {
    return getOrCreate(ofClient, orm.root.usersClient as object, () => new Constraints(schema, dialect));
  }

  private constructor(
    private readonly schema: Schema,
    private readonly dialect: Dialect,
  ) {}

  /** Calls go on without the rules of a server that has no such catalog. The next one tries again. */
  async read(session: Session): Promise<void> {
    try {
      this.#rulesOf = (await this.dialect.rules?.read(session, this.schema)) ?? this.#rulesOf;
      this.isRead = true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.isRead = false;
      // The call that comes next says that better.
      if (["unreachable", "contention", "timeout"].includes(error.kind)) return;
      const rules = { ...NO_RULES, whyUnread: error.message };
      this.#rulesOf = () => rules;
      noticeOnce(`the database's rules can't be read, so invented values may break its CHECKs: ${error.message}.`);
    }
  }

  readonly rulesOf = (model: Model): TableRules => this.#rulesOf(model);
}
