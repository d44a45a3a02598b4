import { attributesPath } from "../attributes/folder.js";
import { Catalog, type Recipes } from "../builder/catalog.js";
import { BadBuilderError } from "../errors.js";
import type { OpenPorts } from "../ports/dialect.js";
import type { ExtraTables } from "../ports/journal.js";
import { Constraints } from "../run/constraints.js";
import { OpenStories } from "../story/open-stories.js";
import { Rollback } from "../story/rollback.js";
import { announce } from "../support/announcement.js";
import { CallSite } from "../support/call-site.js";
import { isRecordOrModule, type Row } from "../support/objects.js";
import { checkedOptions } from "../support/options.js";
import { mixed } from "../support/random.js";
import { show } from "../support/words.js";
import type { LogOption } from "../types/log.js";
import { MotherCore } from "./core.js";
import { makeHandle } from "./handle.js";
import { Log } from "./log.js";

interface Options {
  readonly prisma?: unknown;
  readonly builders?: Row;
  readonly attributes?: string | URL;
  readonly tenant?: unknown;
  readonly rollback?: unknown;
  readonly disposable?: unknown;
  readonly turnTimeout?: unknown;
  readonly tables?: unknown;
  readonly rewindIds?: unknown;
  readonly sql?: unknown;
  readonly values?: Recipes["values"];
  readonly randomSeed?: unknown;
  readonly log?: LogOption;
}

const OPTIONS = [
  "prisma",
  "builders",
  "attributes",
  "tenant",
  "rollback",
  "disposable",
  "turnTimeout",
  "tables",
  "rewindIds",
  "sql",
  "values",
  "randomSeed",
  "log",
] as const;

export function createMother(open: OpenPorts, given: unknown): object {
  const fault = (message: string) => new BadBuilderError(`createMother: ${message}`);
  const options = checkedOptions<Options>(given, OPTIONS, fault);
  const {
    prisma,
    builders = {},
    rollback = "journal",
    disposable,
    turnTimeout = 60_000,
    tables = [],
    rewindIds = false,
    randomSeed = 0,
    sql = process.env.MOTHER_SQL !== "0",
  } = options;
  const { schema, dialect, orm } = open(prisma, sql === true);
  if (!isRecordOrModule(builders))
    throw fault(
      `builders must be an object of builders by kind, not ${show(builders)}. If it comes from loadBuilders(), await it.`,
    );
  if (rollback !== "journal" && rollback !== "transaction")
    throw fault(`rollback is "journal" or "transaction", not ${show(rollback)}.`);
  if (disposable !== undefined && typeof disposable !== "boolean")
    throw fault(`disposable is true or false, not ${show(disposable)}.`);
  if (typeof turnTimeout !== "number" || !(turnTimeout >= 0))
    throw fault(`turnTimeout is a number of milliseconds, not ${show(turnTimeout)}.`);
  if (!isExtraTables(tables))
    throw fault(`tables is "all" or a list of names and patterns, such as ["pgboss.*"], not ${show(tables)}.`);
  if (typeof rewindIds !== "boolean") throw fault(`rewindIds is true or false, not ${show(rewindIds)}.`);
  if (typeof sql !== "boolean") throw fault(`sql is true or false, not ${show(sql)}.`);
  if (!Number.isSafeInteger(randomSeed)) throw fault(`randomSeed is a whole number, not ${show(randomSeed)}.`);
  const tenants = [options.tenant ?? []].flat();
  if (!tenants.every((name) => typeof name === "string"))
    throw fault(`tenant is a kind, or a list of kinds such as ["org", "project"], not ${show(options.tenant)}.`);

  const kinds = [...[...schema.models.values()].map(({ kind }) => kind), ...Object.keys(builders)];
  const log = new Log(options.log, kinds);
  const stories = new OpenStories(
    new Rollback(orm, dialect, schema, { strategy: rollback, disposable, turnTimeout, tables, rewindIds }),
    log,
    Constraints.of(orm, schema, dialect),
    orm,
    dialect,
  );
  const recipes = {
    builders,
    attributes: attributesPath(options.attributes, new CallSite()),
    values: options.values,
    randomSeed: mixed(0, String(randomSeed)),
    tenants,
  };
  const mother = new MotherCore(new Catalog(schema, recipes), stories, log, makeHandle).handleFor(stories.root);
  announce(mother);
  return mother;
}

function isExtraTables(value: unknown): value is ExtraTables {
  return value === "all" || (Array.isArray(value) && value.every((name) => typeof name === "string" && name !== ""));
}
