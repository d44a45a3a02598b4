import { randomInt } from "node:crypto";
import { BadAttributesError } from "../errors.js";
import type { Column, Model } from "../schema/model.js";
import { type Check, literalsIn, type TableRules } from "../schema/rules.js";
import type { StoredTable } from "../seed/exact/format.js";
import type { Row } from "../support/objects.js";
import { candidatesFor } from "../values/candidates.js";
import { looseValue, Stored } from "../values/exact.js";
import { maxLength } from "../values/limits.js";
import type { ValueRules } from "../values/rules.js";
import { originOf } from "./mask-choice.js";
import { Replacements } from "./replacements.js";

interface Setting {
  readonly rules: ValueRules;
  isMasked(column: Column): boolean;
  rulesOf(model: Model): TableRules;
  /** For each row, a 1 for each check that it passes. */
  judge(model: Model, checks: readonly Check[], rows: readonly Row[]): Promise<string[]>;
}

/** Replaces the values of masked columns, within the keys, lengths and CHECKs of their tables. */
export class Masker {
  readonly #replacements: Replacements;

  constructor(
    private readonly tables: readonly StoredTable[],
    private readonly setting: Setting,
  ) {
    const cells = tables.flatMap(({ model, rows }) =>
      [...model.columns.values()].filter(setting.isMasked).map((column) => ({ column, rows })),
    );
    const texts = cells.flatMap(({ column, rows }) => rows.flatMap(({ values }) => values[column.name]));
    const originals = texts.flatMap((text) => (typeof text === "string" ? text.toLowerCase() : []));
    this.#replacements = new Replacements(setting.rules, new Set(originals));
    // A text that several columns hold gets the replacement of the most demanding one.
    for (const { column, rows } of cells.sort((one, other) => demandsOf(other.column) - demandsOf(one.column)))
      for (const { values } of rows) this.#cell(column, values[column.name]);
  }

  async masked(): Promise<StoredTable[]> {
    for (const table of this.tables) await this.#keepChecks(table);
    for (const table of this.tables) {
      const [[, check] = []] = await this.#failures(table);
      if (check) throw this.#unmaskable(check);
    }
    return this.tables.map(({ model, rows }) => ({
      model,
      rows: rows.map(({ values, links }) => ({
        values: this.#row(model, values),
        links: new Map(
          [...links].map(([relation, keys]) => [relation, keys.map((key) => this.#row(relation.target, key))]),
        ),
      })),
    }));
  }

  #row(model: Model, values: Row): Row {
    return Object.fromEntries(
      Object.entries(values).map(([field, value]) => [field, this.#cell(model.column(field), value)]),
    );
  }

  #cell(column: Column, value: unknown): unknown {
    const isNothing = value instanceof Stored && (value.text === null || value.text === "null");
    if (isNothing || !this.setting.isMasked(column)) return value;
    return this.#replacements.of(originOf(column), looseValue(column, value));
  }

  /** The rows that pass a check as they are and fail it when masked, each with that check. */
  async #failures({ model, rows }: StoredTable): Promise<[Row, Check][]> {
    const among = rows.map(({ values }) => values);
    const { isMasked, rulesOf } = this.setting;
    const checks = rulesOf(model).checks.filter(({ isJudgeable, columns }) => isJudgeable && columns.some(isMasked));
    if (checks.length === 0) return [];
    const before = await this.#judge(model, checks, among);
    const after = await this.#judge(
      model,
      checks,
      among.map((values) => this.#row(model, values)),
    );
    return among.flatMap((values, row) =>
      checks.flatMap((check, index): [Row, Check][] =>
        before[row]?.[index] === "1" && after[row]?.[index] === "0" ? [[values, check]] : [],
      ),
    );
  }

  async #keepChecks(table: StoredTable): Promise<void> {
    const { model } = table;
    const mended = new Set<string>();
    for (const [values, check] of await this.#failures(table)) {
      const columns = check.columns.filter((column) => this.setting.isMasked(column) && values[column.name] !== null);
      const originals = columns.map((column) => looseValue(column, values[column.name]));
      if (mended.size === mended.add(check.name + JSON.stringify(originals.map(String))).size) continue;
      const related = this.setting
        .rulesOf(model)
        .checks.filter((one) => one.isJudgeable && one.columns.some((column) => columns.includes(column)));
      const now = this.#row(model, values);
      const changes = this.#changes(columns, related, values, now);
      const verdicts = await this.#judge(
        model,
        related,
        changes.map((change) => ({ ...now, ...change })),
      );
      const change =
        changes.find((_, index) => !verdicts[index]?.includes("0")) ??
        changes.find((_, index) => verdicts[index]?.[related.indexOf(check)] === "1");
      if (!change) throw this.#unmaskable(check);
      for (const [index, column] of columns.entries()) {
        const [from, to] = [originals[index], change[column.name]].map((one) =>
          column.list ? (one as unknown[]) : [one],
        );
        if (column.name in change)
          from?.forEach((item, place) => void this.#replacements.set(originOf(column), item, to?.[place]));
      }
    }
  }

  /** Other replacements to try. A value that a CHECK spells out is no secret, but one of an enum's, and is kept. */
  #changes(columns: readonly Column[], checks: readonly Check[], values: Row, now: Row): Row[] {
    const literals = literalsIn(checks.map(({ text }) => text).join(" "));
    const isListed = (value: unknown) => [value].flat().every((item) => literals.texts.includes(String(item)));
    const alike = (value: unknown): unknown => {
      if (Array.isArray(value)) return value.map(alike);
      return typeof value === "string" && !isListed(value) ? scrambled(value, literals.texts) : value;
    };
    const isUsable = (column: Column, value: unknown) =>
      [value].flat().every((item) => isListed(item) || this.#replacements.isFree(originOf(column), item));
    const texts = columns.filter(({ type }) => type === "String");
    const single = (column: Column, all: unknown[]) =>
      all.filter((value) => isUsable(column, value)).map((value) => ({ [column.name]: value }));
    const together = () => Object.fromEntries(texts.map(({ name }) => [name, alike(values[name])]));
    const counts = [randomInt(1, 100_000)];
    return [
      ...texts.flatMap((column) => single(column, isListed(values[column.name]) ? [values[column.name]] : [])),
      ...Array.from({ length: 20 }, together).filter((row) =>
        texts.every((column) => isUsable(column, row[column.name])),
      ),
      ...columns
        .filter(({ list }) => !list)
        .flatMap((column) =>
          single(column, candidatesFor(column, { ...literals, others: columns, values: now, counts })),
        ),
    ];
  }

  #judge(model: Model, checks: readonly Check[], rows: readonly Row[]): Promise<string[]> {
    const loose = (row: Row) =>
      Object.fromEntries(Object.entries(row).map(([field, value]) => [field, looseValue(model.column(field), value)]));
    return this.setting.judge(model, checks, rows.map(loose));
  }

  #unmaskable({ name, text, columns }: Check): BadAttributesError {
    const fields = columns.filter(this.setting.isMasked).map((column) => `${column.model.kind}.${column.name}`);
    return new BadAttributesError(
      `No invented value passes the check ${name} (${text}), so nothing was written. If the real values are harmless, add --keep ${fields.join()}.`,
    );
  }
}

/** Keys come first, then short columns, and JSON last. */
function demandsOf(column: Column): number {
  if (column.type === "Json") return -1;
  const isUnique = column.model.uniques.some((unique) => unique.includes(column));
  return (column.model.identity.includes(column) ? 4 : isUnique ? 2 : 0) + 1 / (1 + maxLength(column));
}

/** Of the same length and make, as a pattern may want it. The words of the CHECK itself stay. */
function scrambled(text: string, literals: readonly string[]): string {
  const fixed = new Set(
    literals.flatMap((one) => one.replace(/\[[^\]]*\]|\{[^}]*\}|\\./g, " ").match(/[\p{L}\p{N}]{2,}/gu) ?? []),
  );
  const any = (letters: string) => letters.charAt(randomInt(letters.length));
  const isHex = /^[\da-f\W]+$/i.test(text);
  const small = isHex ? "abcdef" : "abcdefghijklmnopqrstuvwxyz";
  return text.replace(new RegExp([...fixed, "[\\p{L}\\p{N}]"].join("|"), "gu"), (part) => {
    if (fixed.has(part)) return part;
    return /\p{N}/u.test(part) ? any("0123456789") : /\p{Lu}/u.test(part) ? any(small).toUpperCase() : any(small);
  });
}
