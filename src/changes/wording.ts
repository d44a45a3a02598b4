import type { Name } from "../plan/node.js";
import type { Column, Model, Relation } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { show } from "../support/words.js";
import { dateOf } from "../values/client-value.js";
import { sameValue, signature } from "../values/compare.js";
import { finePart, JSON_NULL } from "../values/stored-text.js";
import type { Cast, Member } from "./cast.js";
import { holdsSecret, withoutSecrets } from "./secrets.js";
import { looksRandom, steady } from "./steady.js";

const MAX_LINKS = 10;

/** What differs in one field, in words. */
export interface FieldText {
  readonly field: string;
  readonly before?: string;
  readonly after?: string;
  /** For a many-to-many list. */
  readonly links?: string;
}

/** Puts rows into words. Stable words are the same on every run; the others show times and ids as they are. */
export class Wording {
  constructor(
    private readonly cast: Cast,
    private readonly names: ReadonlyMap<Member, Name | undefined>,
    private readonly isStable: boolean,
    private readonly isIgnored: (model: Model, field: string) => boolean,
  ) {}

  /** `user "Joe"`, or `session (user "Joe")` for a row without a name. */
  subject(member: Member): string {
    const kind = this.names.get(member)?.kind.name ?? member.model.kindOf(member.row);
    return `${kind} ${this.mention(member, 0)}`.replace(/ \(\)$/, "");
  }

  /** `fields` are those that changed. A foreign key is shown as its relation, and `@updatedAt` not at all. */
  differences(member: Member, fields: readonly string[]): FieldText[] {
    const { model, row, before = row } = member;
    const parts = fields.flatMap((field): (Column | Relation)[] => {
      const column = model.columns.get(field);
      if (!column) return [model.relations.get(field) as Relation];
      return column.generated === "updatedAt" ? [] : [column.relations[0] ?? column];
    });
    return [...new Set(parts)].map((part) => {
      const { name: field } = part;
      if ("from" in part && part.list) return { field, links: this.#links(member, part) };
      const isFine = !("from" in part) && sameValue(part, before[field], row[field]);
      const text = (state: Row) => (isFine && this.#fine(part, state)) || this.part(part, state, 1);
      return { field, before: text(before), after: text(row) };
    });
  }

  /** The parents and values that someone chose: no nulls, defaults or generated values. */
  values({ model }: Member, row: Row, depth = 0): FieldText[] {
    const chosen = [...model.columns.values()].filter((column) => {
      const value = row[column.name];
      if (value === null || value === undefined || this.isIgnored(model, column.name)) return false;
      if (column.relations.length > 0) return true;
      if (column.name === model.discriminator) return false;
      const isDefault =
        column.default !== undefined && column.type !== "Json" && sameValue(column, value, column.default);
      return !column.generated && !isDefault && !(column.list && (value as unknown[]).length === 0);
    });
    const parts = [...new Set(chosen.map((column) => column.relations[0] ?? column))];
    return parts.map((part) => ({ field: part.name, after: this.part(part, row, depth + 1) }));
  }

  mention(member: Member, depth: number): string {
    const name = this.names.get(member);
    if (name) return `"${this.#steady(name.text)}"`;
    if (depth > 2) return "(…)";
    return `(${this.values(member, member.before ?? member.row, depth)
      .map(({ field, after }) => `${field} ${after}`)
      .join(", ")})`;
  }

  part(part: Column | Relation, row: Row, depth: number): string {
    if (!("from" in part)) return this.#value(part, row[part.name]);
    if (part.from.some(({ name }) => row[name] === null)) return "null";
    const parent = this.cast.parent(part, row);
    return parent ? this.mention(parent, depth) : "(missing)";
  }

  /** A value in stable words, and as it is. */
  spellings(column: Column, value: unknown): string[] {
    const exact = new Wording(this.cast, this.names, false, this.isIgnored);
    return [this, exact].map((wording) => wording.#value(column, value));
  }

  /** For two values that Prisma gives alike: what tells this one from the other, where that can be shown. */
  #fine({ name, type, list }: Column, row: Row): string | undefined {
    const fine = list ? "" : finePart(row, name);
    if (type !== "DateTime" || !fine) return fine === JSON_NULL ? fine : undefined;
    const time = dateOf(row[name]).toJSON();
    return time ? (this.isStable ? "<time>" : time.replace("Z", `${fine}Z`)) : fine;
  }

  #links({ links }: Member, relation: Relation): string {
    const { added = [], removed = [] } = links.get(relation) ?? {};
    const all = [
      ...added.map((other) => `+${this.mention(other, 1)}`).sort(),
      ...removed.map((other) => `-${this.mention(other, 1)}`).sort(),
    ];
    return all.slice(0, MAX_LINKS).join(" ") + (all.length > MAX_LINKS ? ` and ${all.length - MAX_LINKS} more` : "");
  }

  #value(column: Column, value: unknown): string {
    if (value === null) return "null";
    if (holdsSecret(column)) return "***";
    if (column.list)
      return `[${(value as unknown[]).map((item) => this.#value({ ...column, list: false }, item)).join(", ")}]`;
    if (column.enum || column.type === "BigInt" || column.type === "Decimal") return String(value);
    if (column.type === "Bytes") return `<${(value as Uint8Array).length} bytes>`;
    if (column.type === "DateTime") return this.#time(column, dateOf(value));
    if (column.type === "String") {
      const text = this.#steady(String(withoutSecrets(column, value)));
      return show(this.isStable && looksRandom(column, text) ? "<id>" : text);
    }
    if (column.native === "Float" && column.type === "Float") return shortestFloat(Number(value));
    if (column.type !== "Json") return String(value);
    const text = this.#steady(signature({ ...column, members: undefined }, withoutSecrets(column, value)));
    return text.length > 120 ? `${text.slice(0, 120)}…` : text;
  }

  /** The clock hardly ever gives a whole minute, or a whole day where the column drops milliseconds. */
  #time({ size, native }: Column, date: Date): string {
    const unit =
      (size?.[0] ?? 3) < 3 || (native && !size && /^(DateTime|Timestamp)$/.test(native)) ? 86_400_000 : 60_000;
    if (this.isStable && date.getTime() % unit !== 0) return "<time>";
    return String(date.toJSON()).replace(/T00:00:00\.000Z$|\.000(?=Z)/, "");
  }

  #steady(text: string): string {
    return this.isStable ? steady(text) : text;
  }
}

/** The fewest digits that give this single-precision number. */
function shortestFloat(value: number): string {
  const shortened = Array.from({ length: 9 }, (_, digits) => Number(value.toPrecision(digits + 1)));
  return String(shortened.find((one) => Math.fround(one) === Math.fround(value)) ?? value);
}

export function sentence(event: string, subject: string, differences: readonly FieldText[]): string {
  const texts = differences.map(({ field, before, after, links }) => `${field} ${links ?? `${before} → ${after}`}`);
  return `${event} ${subject}${texts.length > 0 ? `: ${texts.join(", ")}` : ""}`;
}
