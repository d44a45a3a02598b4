import type { Reading } from "../../ports/project.js";
import { type ColumnDescription, kindsIn, type SchemaDescription } from "../../schema/description.js";
import { assertDefined } from "../../support/objects.js";
import type { Described } from "./describe.js";

/** What the mother turns into the client's value, besides that value itself. A `Varchar<80>` is no plain string. */
const ACCEPTED: Readonly<Record<string, string>> = {
  String: "string",
  DateTime: "Date | string",
  Decimal: "number | string",
  BigInt: "bigint | number",
};

/** `types` is how the generated file imports the contract's own. */
export function codeFor({ description, entries }: Described, types: string): Reading["code"] {
  const models = kindsIn(description).map(({ name, columns }) => {
    const entry = assertDefined(entries.get(name));
    const [value] = entry.base?.variants.find(([, variant]) => variant === entry) ?? [];
    const discriminator = entry.base?.model.discriminator?.field;
    const fieldsIn = (map: string) =>
      [entry.base ?? [], entry]
        .flat()
        .map(
          ({ reference: { namespace, model } }) =>
            `Contract.${map}[${JSON.stringify(namespace)}][${JSON.stringify(model)}]`,
        )
        .concat(discriminator ? `{ ${discriminator}: ${JSON.stringify(value)} }` : [])
        .join(" & ");
    const optional = columns.filter((column) => column.optional || column.generated || column.default !== undefined);
    const accepts = columns.flatMap((column) => accepted(column, description) ?? []);
    const parts = [
      `row: Row<${fieldsIn("FieldOutputTypes")}>`,
      `input: Input<${fieldsIn("FieldInputTypes")}, ${optional.map((column) => JSON.stringify(column.name)).join(" | ") || "never"}>`,
      `accepts: { ${accepts.join(" ")} }`,
    ];
    return [name, parts.join("; ")];
  });
  return {
    head: `import type { PostgresClient } from "@prisma/orm-postgres/runtime";
import type * as Contract from ${JSON.stringify(types)};

export type Row<Fields> = { -readonly [Field in keyof Fields]: Fields[Field] };
export type Input<Fields, Optional> = Row<Omit<Fields, Optional> & Partial<Pick<Fields, Optional & keyof Fields>>>;`,
    types: [
      "client: PostgresClient<Contract.Contract>",
      "anyClient: { readonly orm: unknown; readonly contract: unknown }",
      "jsonNull: null",
    ],
    models: Object.fromEntries(models),
    binding: [{ source: description.source }, "{ prisma8: true }"],
  };
}

function accepted({ name, type, list }: ColumnDescription, { enums }: SchemaDescription): string | undefined {
  const labels = Object.hasOwn(enums, type)
    ? enums[type]?.flatMap(({ label }) => (label ? JSON.stringify(label) : []))
    : [];
  const one = labels?.join(" | ") || ACCEPTED[type];
  return one && `${name}: ${list ? `readonly (${one})[]` : one};`;
}
