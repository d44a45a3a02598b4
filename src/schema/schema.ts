import { BadBuilderError } from "../errors.js";
import {
  type ClientValues,
  DESCRIPTION_FORMAT,
  type EnumValue,
  type SchemaDescription,
  type Table,
  type Traits,
} from "./description.js";
import { Model } from "./model.js";

export class Schema {
  readonly provider: string;
  readonly enums: ReadonlyMap<string, readonly EnumValue[]>;
  readonly models = new Map<string, Model>();
  readonly tables: readonly Table[];
  readonly source: SchemaDescription["source"];

  constructor(
    description: SchemaDescription,
    readonly traits: Traits,
    readonly values: ClientValues,
  ) {
    if (description.format !== DESCRIPTION_FORMAT) {
      throw new BadBuilderError(
        "The generated mother is from another version of prisma-mother. Run `npx mother generate`.",
      );
    }
    this.provider = description.provider;
    this.source = description.source;
    this.enums = new Map(Object.entries(description.enums));
    for (const model of description.models) this.models.set(model.name, new Model(this, model));
    this.tables = [
      ...[...this.models.values()].flatMap((model) => [model, ...model.parts]),
      ...description.otherTables,
    ];
  }
}
