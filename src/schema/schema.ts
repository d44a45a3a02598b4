import { BadBuilderError } from "../errors.js";
import { DESCRIPTION_FORMAT, type EnumValue, type SchemaDescription, type Table } from "./description.js";
import { Model } from "./model.js";
import { checkPrismaVersion } from "./versions.js";

/** The values of the user's `Prisma` namespace that plain data can't stand for. */
export interface PrismaValues {
  readonly prismaVersion?: { readonly client: string };
  readonly DbNull: unknown;
  readonly JsonNull: unknown;
  readonly Decimal: new (digits: string) => unknown;
}

export class Schema {
  readonly provider: string;
  readonly prisma: PrismaValues;
  readonly enums: ReadonlyMap<string, readonly EnumValue[]>;
  readonly models = new Map<string, Model>();
  readonly tables: readonly Table[];
  readonly source: SchemaDescription["source"];

  constructor(description: SchemaDescription, prisma: PrismaValues) {
    if (description.format !== DESCRIPTION_FORMAT) {
      throw new BadBuilderError(
        "The generated mother is from another version of prisma-mother. Run `npx mother generate`.",
      );
    }
    checkPrismaVersion(prisma.prismaVersion?.client);
    this.provider = description.provider;
    this.prisma = prisma;
    this.source = description.source;
    this.enums = new Map(Object.entries(description.enums));
    for (const model of description.models) this.models.set(model.name, new Model(this, model));
    this.tables = [...this.models.values(), ...description.otherTables];
  }
}
