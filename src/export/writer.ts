import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { pluralsOf } from "../attributes/folder.js";
import type { Kinds } from "../builder/kinds.js";
import { StoryError } from "../errors.js";
import type { Column, Model } from "../schema/model.js";
import { EXACT, STORED, type StoredItem, type StoredTable, WAS } from "../seed/exact/format.js";
import { isRecord, type Row } from "../support/objects.js";
import { dateOf } from "../values/client-value.js";
import { Stored } from "../values/exact.js";

/** What YAML reads as itself in any column, and no slip is suspected in. */
const PLAIN = /^(?!(null|true|false)$)[A-Za-z\d][\w@.+-]*( [\w@.+-]+)*$/i;
/** What a file can't hold, or would be taken for a slip or another tool's syntax. */
const ESCAPED = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\ufffd-\uffff]|<(?=%|[\w:]*\(|\{)|\$(?=LABEL)|\{(?=\d+\.\.)/gu;

export function refuseExisting(file: string): void {
  if (existsSync(file)) throw new StoryError(`${file} exists, and is left as it is. Remove it, or name another file.`);
}

export function writeExport(file: string, tables: readonly StoredTable[], kinds: Kinds): void {
  const sections = tables.map(({ model, rows }) => {
    const { kind } = model;
    const key = pluralsOf(kind).find((plural) => kinds.ofPlural(plural)?.name === kind && !kinds.has(plural)) ?? kind;
    return `${key}:\n${rows.map((row) => `  - ${linesOf(model, row).join("\n    ")}\n`).join("")}`;
  });
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${EXACT}: rows\n${sections.join("")}`, { flag: "wx" });
}

function linesOf(model: Model, { values, was, links }: StoredItem): string[] {
  const flow = (own: Model, row: Row) => `{ ${pairsOf(own, row).join(", ")} }`;
  return [
    ...pairsOf(model, values),
    ...[...links].map(([{ name, target }, keys]) => `${name}: [${keys.map((key) => flow(target, key)).join(", ")}]`),
    ...(was ? [`${WAS}: ${flow(model, was)}`] : []),
  ];
}

function pairsOf(model: Model, row: Row): string[] {
  return Object.entries(row).map(([field, value]) => `${field}: ${written(model.column(field), value)}`);
}

function written(column: Column, value: unknown): string {
  if (value === null || value === undefined) return "null";
  if (value instanceof Stored) return `{ ${STORED}: ${value.text === null ? "null" : quoted(value.text)} }`;
  if (column.list)
    return `[${(value as unknown[]).map((item) => written({ ...column, list: false }, item)).join(", ")}]`;
  if (column.members)
    return `{ ${column.members.map((member) => `${member.name}: ${written(member, (value as Row)[member.name])}`).join(", ")} }`;
  switch (column.type) {
    case "Json":
      return isAwkward(value, 0) ? written(column, new Stored(JSON.stringify(value))) : json(value);
    case "Bytes":
      return `!!binary "${Buffer.from(value as Uint8Array).toString("base64")}"`;
    case "DateTime":
      return `"${dateOf(value).toJSON()}"`;
    case "Decimal":
      return new column.model.schema.values.Decimal(String(value)).toFixed();
    default:
      return typeof value !== "string" || PLAIN.test(value) ? String(value) : quoted(value);
  }
}

/** JSON that YAML has no room for, or that looks like a stored value. */
function isAwkward(value: unknown, depth: number): boolean {
  const entries = typeof value === "object" && value !== null ? Object.entries(value) : [];
  return entries.some(([key, part]) => depth > 50 || key.length > 150 || key === STORED || isAwkward(part, depth + 1));
}

function json(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(json).join(", ")}]`;
  if (!isRecord(value)) return typeof value === "string" ? quoted(value) : String(value);
  return `{${Object.entries(value)
    .map(([key, part]) => `${quoted(key)}: ${json(part)}`)
    .join(", ")}}`;
}

function quoted(text: string): string {
  const escaped = (letter: string) => {
    const code = Number(letter.codePointAt(0)).toString(16);
    return code.length > 4 ? `\\U${code.padStart(8, "0")}` : `\\u${code.padStart(4, "0")}`;
  };
  return JSON.stringify(text).replace(ESCAPED, escaped);
}
