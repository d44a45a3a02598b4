import type { ColumnDescription, EnumValue } from "../../schema/description.js";
import { upperFirst } from "../../support/words.js";
import type { Contract, ContractModel, Entity, Field } from "./contract.js";

/** By a codec's name: our type, and the native one. Any other codec's values pass through as they are. */
const TYPES: readonly (readonly [RegExp, type: string, native?: string])[] = [
  [/^(text|enum)$/, "String"],
  [/^varchar$/, "String", "VarChar"],
  [/^char$/, "String", "Char"],
  [/^uuid$/, "String", "Uuid"],
  [/^inet$/, "String", "Inet"],
  [/^bit$/, "String", "Bit"],
  [/^varbit$/, "String", "VarBit"],
  [/^xml$/, "String", "Xml"],
  [/^interval/, "String", "Interval"],
  [/^bool$/, "Boolean"],
  [/^int2$/, "Int", "SmallInt"],
  [/^int4?$/, "Int"],
  [/^oid$/, "Int", "Oid"],
  [/^(int8|unboundedint)/, "BigInt"],
  [/^float4$/, "Float", "Real"],
  [/^float8?$/, "Float"],
  [/^numeric/, "Decimal"],
  [/^money$/, "Decimal", "Money"],
  [/^bytea$/, "Bytes"],
  [/^jsonb?$/, "Json"],
  [/^timestamptz/, "DateTime", "Timestamptz"],
  [/^timestamp/, "DateTime", "Timestamp"],
  [/^date/, "DateTime", "Date"],
  [/^timetz/, "DateTime", "Timetz"],
  [/^time/, "DateTime", "Time"],
];

/** Inside a value object, values are plain JSON whatever their codec. */
export const MEMBER = "member";

/** Describes a contract's fields, and collects the enums that they have. */
export class ColumnReader {
  readonly enums: Record<string, readonly EnumValue[]> = {};
  readonly #enumNames = new Map<string, string>();

  constructor(private readonly contract: Contract) {}

  columnsOf({ fields, storage }: ContractModel): ColumnDescription[] {
    const { namespaceId, table } = storage;
    const stored = this.contract.storage.namespaces[namespaceId]?.entries.table?.[table]?.columns;
    const defaults = (this.contract.execution?.mutations?.defaults ?? []).filter(
      ({ ref }) => ref.namespace === namespaceId && ref.entry === table,
    );
    return Object.entries(fields).map(([name, field]) => {
      const mapped = storage.fields[name]?.column ?? name;
      const { valueSet = field.valueSet, default: inDatabase } = stored?.[mapped] ?? {};
      const column = { ...this.#typed(name, { ...field, valueSet }), mapped };
      const { onCreate, onUpdate } = defaults.find(({ ref }) => ref.field === mapped) ?? {};
      if (onCreate) return { ...column, ...generatorOf(onCreate.id, onUpdate !== undefined) };
      if (!inDatabase) return column;
      const { kind, value, expression = "" } = inDatabase;
      // A contract spells bytes its own way.
      if (kind !== "literal" || column.type === "Bytes")
        return { ...column, generated: /^(autoincrement|now)\(\)$/.exec(expression)?.[1] ?? "dbgenerated" };
      if (column.list) return { ...column, default: value };
      return { ...column, default: column.type === "Json" ? JSON.stringify(value) : valueSet ? String(value) : value };
    });
  }

  /** `outer` are the value objects around it, one of which it may hold again. */
  #typed(name: string, { nullable, many, type, valueSet }: Field, outer: readonly unknown[] = []): ColumnDescription {
    const column = { name, optional: nullable || undefined, list: Boolean(many) || undefined };
    const { codecId = "", typeParams = {}, namespaceId = "", entityName = "" } = type;
    if (type.kind === "valueObject") {
      const own = this.contract.storage.namespaces[namespaceId]?.entries.valueObject?.[entityName];
      const fields = own && !outer.includes(own) ? Object.entries(own.fields) : undefined;
      const members = fields?.map(([member, field]) => this.#typed(member, field, [...outer, own]));
      return { ...column, type: "Json", members };
    }
    const codec = codecId.replace(/^.*\/|@.*/g, "");
    const form = outer.length > 0 ? `${MEMBER} ${codec}` : codec;
    const [, own, native] = TYPES.find(([pattern]) => pattern.test(codec)) ?? [];
    if (valueSet) return { ...column, type: this.#enumOf(valueSet), form };
    const { length, precision, scale, sql = length ? `${codec}(${length})` : codec } = typeParams;
    if (!own) return { ...column, type: "String", native: "Other", otherType: sql, form };
    const size = [length ?? precision, own === "Decimal" && precision ? (scale ?? 0) : undefined].filter(
      (one) => one !== undefined,
    );
    return { ...column, type: own, native, size: size.length > 0 && native !== "Interval" ? size : undefined, form };
  }

  #enumOf({ namespaceId, entityName }: Entity): string {
    const key = `${namespaceId}.${entityName}`;
    const known = this.#enumNames.get(key);
    if (known) return known;
    const name = Object.hasOwn(this.enums, entityName) ? upperFirst(namespaceId) + entityName : entityName;
    const members = this.contract.domain.namespaces[namespaceId]?.enum?.[entityName]?.members;
    const values = this.contract.storage.namespaces[namespaceId]?.entries.valueSet?.[entityName]?.values ?? [];
    this.enums[name] =
      members?.map(({ name: label, value }) => ({ name: String(value), label })) ??
      values.map((value) => ({ name: String(value) }));
    this.#enumNames.set(key, name);
    return name;
  }
}

/** From such ids as `uuidv7`, `cuid2` and `timestampNow`. */
function generatorOf(id: string, isOnUpdate: boolean): Pick<ColumnDescription, "generated" | "version"> {
  if (/now$/i.test(id)) return { generated: isOnUpdate ? "updatedAt" : "now" };
  const [, generated = id, version] = /^(uuid|cuid)v?(\d)$/.exec(id) ?? [];
  return { generated, version: version === undefined ? undefined : Number(version) };
}
