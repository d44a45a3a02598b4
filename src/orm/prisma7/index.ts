import { BadBuilderError } from "../../errors.js";
import type { Dialect, OpenPorts } from "../../ports/dialect.js";
import type { Orm } from "../../ports/orm.js";
import type { ClientValues, SchemaDescription } from "../../schema/description.js";
import { Schema } from "../../schema/schema.js";
import type { KindOf } from "../../support/failure.js";
import { OWN_TABLES } from "../shared/own-tables.js";
import { pgliteOf } from "./adapter.js";
import { type Client, createInput, delegateOf } from "./client.js";
import { confinementFor } from "./escapes.js";
import { hasMiddleware, isLayered, withoutExtensions } from "./extensions.js";
import { failingWith, unwrap } from "./failures.js";
import { guardedClient } from "./guarded-client.js";
import { scriptRunner } from "./script.js";
import { PrismaSession } from "./session.js";
import { SqlTables } from "./shortcut/tables.js";
import { Transactions } from "./transaction.js";
import { checkPrismaVersion } from "./versions.js";

/** The part of the user's `Prisma` namespace that plain data can't stand for. */
export interface PrismaValues {
  readonly prismaVersion?: { readonly client: string };
  readonly DbNull: unknown;
  readonly JsonNull: unknown;
  readonly Decimal: ClientValues["Decimal"];
}

function clientValues({ prismaVersion, DbNull, JsonNull, Decimal }: PrismaValues): ClientValues {
  checkPrismaVersion(prismaVersion?.client);
  return { sqlNull: DbNull, jsonNull: JsonNull, Decimal };
}

/** For Prisma 5 to 7. */
export function bindPrisma7(data: string, prisma: PrismaValues, dialectOf: (provider: string) => Dialect): OpenPorts {
  let schema: Schema | undefined;
  const schemaOf = (description: SchemaDescription) =>
    new Schema(description, dialectOf(description.provider).traits, clientValues(prisma));
  return (client, allowsSql) => {
    schema ??= schemaOf(JSON.parse(data));
    const dialect = dialectOf(schema.provider);
    return { schema, dialect, orm: ormOf(prisma, schema, dialect.kindOf, client, allowsSql) };
  };
}

function ormOf(
  { prismaVersion }: PrismaValues,
  schema: Schema,
  kindOf: KindOf,
  given: unknown,
  allowsSql: boolean,
): Orm {
  const client = checked(given, schema);
  const setting = {
    isLayered: isLayered(client),
    tables: allowsSql && prismaVersion?.client.startsWith("7.") ? SqlTables.of(client) : undefined,
    transactions: new Transactions(schema.traits.lacksSavepoints ?? false, (error) => unwrap(error, kindOf)),
    hasSql: !schema.traits.holdsDocuments,
    script: scriptRunner(client, schema.provider, kindOf),
    fail: failingWith(kindOf),
  };
  return {
    root: new PrismaSession(client, setting),
    connections: withoutExtensions(client),
    get isIntercepted() {
      return setting.isLayered || hasMiddleware(client);
    },
    embedded: pgliteOf(client),
    ownTables: OWN_TABLES,
    holdForStory: (maxWait) => new PrismaSession(client, { ...setting, confine: confinementFor(client) }).hold(maxWait),
    storyClient: (story) => guardedClient(story, confinementFor(client)),
    unwrap: (error) => unwrap(error, kindOf),
    createInput,
    disconnect: () => client.$disconnect(),
  };
}

function checked(given: unknown, schema: Schema): Client {
  const client = given as Client | undefined;
  if (client && "contract" in client && "orm" in client && !client.$queryRawUnsafe)
    throw new BadBuilderError(
      'createMother: this is a Prisma 8 client, and the mother was generated from the schema of an earlier Prisma. Import createMother and define from "../generated/prisma8/mother/index.js", and run `npx mother generate`.',
    );
  if (typeof client?.$queryRawUnsafe !== "function")
    throw new BadBuilderError(
      "createMother: the prisma option must be your Prisma client, as in createMother({ prisma }).",
    );
  const unknown = [...schema.models.values()].find((model) => !delegateOf(client, model));
  if (!unknown) return client;
  throw new BadBuilderError(
    `createMother: the Prisma client has no model ${unknown.name}, so it and the mother were generated from different schemas. Run \`npx prisma generate\` and \`npx mother generate\`.`,
  );
}
