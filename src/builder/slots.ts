import type { Grammar, SlotRule, Template } from "../identifier/template.js";
import type { EnumValue } from "../schema/description.js";
import type { Column, Model, Relation } from "../schema/model.js";
import { didYouMean } from "../support/words.js";
import { isSearchable } from "../values/compare.js";
import { isUuid } from "../values/limits.js";
import { readText } from "../values/read.js";
import { Unreadable } from "../values/unreadable.js";
import type { BuilderOptions } from "./define.js";

/** A slot with neither column nor relation is free: only attribute functions give it meaning. */
export interface SlotOf<Kind extends Grammar> extends SlotRule {
  readonly sibling?: Kind | undefined;
  readonly relation?: Relation | undefined;
  readonly column?: Column | undefined;
}

/** A kind whose slots aren't resolved yet. */
interface Owner extends Grammar {
  readonly model: Model | undefined;
  readonly template: Template | undefined;
  readonly siblingKinds: Readonly<Record<string, string>>;
  readonly generations: readonly { readonly options: BuilderOptions }[];
  fault(problem: string): Error;
}

export interface KindsByName<Kind> {
  readonly names: readonly string[];
  has(name: string): boolean;
  get(name: string): Kind;
}

export function resolveSlots<Kind extends Owner>(kind: Kind, kinds: KindsByName<Kind>): SlotOf<Kind>[] {
  const names = kind.template?.slots ?? [];
  for (const [name, siblingKind] of Object.entries(kind.siblingKinds)) {
    const relation = kind.model?.relations.get(name);
    if (!names.includes(name) && !relation)
      throw kind.fault(`siblings names "${name}", which is no slot of its identifier.${didYouMean(name, names)}`);
    if (!kinds.has(siblingKind))
      throw kind.fault(
        `siblings.${name} is "${siblingKind}", which is no kind.${didYouMean(siblingKind, kinds.names)}`,
      );
    if (relation && kinds.get(siblingKind).model !== relation.target) {
      throw kind.fault(
        `siblings.${name} is "${siblingKind}", but the relation needs a kind of ${relation.target.name}.`,
      );
    }
  }
  return names.map((name) => resolveSlot(kind, kinds, name));
}

function resolveSlot<Kind extends Owner>(kind: Kind, kinds: KindsByName<Kind>, name: string): SlotOf<Kind> {
  const relation = kind.model?.relations.get(name);
  const column = kind.model?.columns.get(name);
  const siblingKind = kind.siblingKinds[name] ?? relation?.targetKind;
  if (relation && relation.from.length === 0) {
    throw kind.fault(
      `{${name}} can't be a slot, because ${relation.model.name} doesn't hold its foreign key. Name it in the attributes instead.`,
    );
  }
  if (siblingKind !== undefined) {
    const sibling = kinds.get(siblingKind);
    return { name, sibling, relation: relation ?? relationTo(kind, name, sibling.model) };
  }
  if (!column) return { name };
  if (!isSearchable(column))
    throw kind.fault(`{${name}} can't be a slot, because a row can't be found by a list or Json. Use another field.`);
  if (column.type === "String" && !isUuid(column)) return { name, column };
  const choices = column.enum?.map(({ name, label = name }) => label);
  const expects = choices?.join(", ") ?? `a value of type ${column.native ?? column.type}`;
  return {
    name,
    column,
    choices,
    expects,
    accept: (text) =>
      canonicalText(column, text) ?? (column.enum && canonicalText(column, text.replace(/^(the|an?) /i, ""))),
  };
}

/** The relation behind a slot that has a name of its own, such as `{voter}` for `user`. */
function relationTo(kind: Owner, slot: string, target: Model | undefined): Relation | undefined {
  const slots = kind.template?.slots ?? [];
  const fits = [...(kind.model?.relations.values() ?? [])].filter(
    (relation) => relation.from.length > 0 && relation.target === target && !slots.includes(relation.name),
  );
  const rivals = slots.filter(
    (name) => kind.siblingKinds[name] === kind.siblingKinds[slot] && !kind.model?.relations.has(name),
  );
  const given = (relation: Relation) =>
    kind.generations.some(
      ({ options }) => options.attributes?.[relation.name] ?? options.attributes?.[relation.from[0]?.name ?? ""],
    );
  const open = fits.filter((relation) => !given(relation));
  if (open.length > 1 || (open.length === 1 && rivals.length > 1)) {
    throw kind.fault(
      `it isn't clear which relation {${slot}} fills. Name the slot after one of: ${open.map(({ name }) => name).join(", ")}.`,
    );
  }
  return open[0];
}

/** Unless that would be read as another value. */
function labelOf(values: readonly EnumValue[], value: unknown): string {
  const label = values.find(({ name }) => name === value)?.label;
  return label === undefined || values.some(({ name }) => name === label) ? String(value) : label;
}

function canonicalText(column: Column, text: string): string | undefined {
  try {
    const value = readText(column, text);
    // A relative date would name another row tomorrow.
    if (typeof value === "function") return undefined;
    if (value instanceof Date) return value.toISOString().replace("T00:00:00.000Z", "");
    if (column.type === "Bytes") return text;
    if (column.enum) return labelOf(column.enum, value);
    return String(column.type === "Decimal" ? new column.model.schema.values.Decimal(String(value)) : value);
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}
