import { BadBuilderError } from "../../errors.js";
import type { Dialect, OpenPorts } from "../../ports/dialect.js";
import type { Orm, Unsaved } from "../../ports/orm.js";
import { Schema } from "../../schema/schema.js";
import type { KindOf } from "../../support/failure.js";
import { getOrCreate, type Row } from "../../support/objects.js";
import { OWN_TABLES } from "../shared/own-tables.js";
import type { Client, Mutator } from "./client.js";
import { type Described, describeContract } from "./describe.js";
import { failingWith, unwrap } from "./failures.js";
import { hasMiddleware } from "./middleware.js";
import { CollectionSession } from "./session.js";
import { storyClient } from "./story-client.js";
import { clientValues } from "./values.js";

/** By what the generated code passes in place of a client's values. */
export function isPrisma8(client: object): boolean {
  return "prisma8" in client;
}

/** A client carries its contract, so the generated mother holds only types. */
export function bindPrisma8(data: string, dialectOf: (provider: string) => Dialect): OpenPorts {
  const known = new WeakMap<object, Described & { readonly schema: Schema }>();
  return (given) => {
    const client = checked(given);
    const { schema, entries } = getOrCreate(known, client.contract, () => {
      const described = describeContract(client.contract, JSON.parse(data).source);
      const { description } = described;
      const values = clientValues((digits) => decimalOf(client, digits));
      return { ...described, schema: new Schema(description, dialectOf(description.provider).traits, values) };
    });
    const dialect = dialectOf(schema.provider);
    return { schema, dialect, orm: ormOf(client, entries, dialect.kindOf) };
  };
}

function ormOf(client: Client, entries: Described["entries"], kindOf: KindOf): Orm {
  const root = new CollectionSession(client, { client, entries, fail: failingWith(kindOf) });
  return {
    root,
    connections: client,
    get isIntercepted() {
      return hasMiddleware(client);
    },
    embedded: undefined,
    ownTables: OWN_TABLES,
    holdForStory: (maxWait) => root.hold(maxWait),
    storyClient: (story) => storyClient(client, story),
    unwrap: (error) => unwrap(error, kindOf),
    createInput,
    // A client that is closed can't open again, and another test file of this process may still need it.
    disconnect: async (isForGood) => (isForGood ? client.close() : undefined),
  };
}

function checked(given: unknown): Client {
  const client = given as Partial<Client> | undefined;
  if (client?.contract?.domain && client.orm) return client as Client;
  throw new BadBuilderError(
    "createMother: this mother was generated from a Prisma 8 contract, so the prisma option must be that client, as in createMother({ prisma: db }).",
  );
}

/** Through the client's own codec, where it is as we know it. The database takes the digits in any case. */
function decimalOf({ context }: Client, digits: string): unknown {
  try {
    const codec = context.contractCodecs.forCodecRef({ codecId: "pg/numeric@1" });
    return codec.fromDataTypeValue(codec.dataType.fromContract(digits, codec.dataTypeParams));
  } catch {
    return digits;
  }
}

/** Input for a collection's `create`. */
function createInput({ values, dependents }: Unsaved): Row {
  const nested = dependents.flatMap(({ relation: { name, list, target }, made, linked }) => {
    const fitted = (rows: readonly Row[]) => (list ? rows : rows[0]);
    const mutate = (related: Mutator) => [
      ...(made.length > 0 ? [related.create(fitted(made.map(createInput)))] : []),
      ...(linked.length > 0 ? [related.connect(fitted(linked.map((row) => target.identityOf(row))))] : []),
    ];
    return made.length + linked.length > 0 ? [[name, mutate]] : [];
  });
  return { ...values, ...Object.fromEntries(nested) };
}
