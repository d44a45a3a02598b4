import { Mention } from "../../attributes/fields.js";
import { fault } from "../../attributes/tree.js";
import type { Canned } from "../../builder/canned.js";
import { namingColumn } from "../../builder/identity.js";
import type { Kind, Slot } from "../../builder/kind.js";
import { BadChildIdentifierError } from "../../errors.js";
import { format } from "../../identifier/format.js";
import { parse } from "../../identifier/parse.js";
import type { Reading } from "../../identifier/template.js";
import { cleanName, MAX_LEVELS, quote, tooDeep } from "../../identifier/text.js";
import type { Model } from "../../schema/model.js";
import { assertDefined, getOrCreate, isRecord, type Row } from "../../support/objects.js";
import { didYouMean, show } from "../../support/words.js";
import { rowSignature } from "../../values/compare.js";
import type { Given, Name } from "../node.js";
import { originOf, withOmitted } from "../result.js";

type Part = Name["parts"][number];

/** Turns what users write for a child, text or an object of slots, into its one canonical name. */
export class Namer {
  readonly #names = new Map<Kind, Map<string, Name>>();

  constructor(
    private readonly canned: Canned,
    private readonly cast: (kind: Kind) => Kind,
  ) {}

  name(kind: Kind, id: unknown, level = 1): Name {
    if (level > MAX_LEVELS) throw tooDeep(kind.name);
    if (id instanceof Mention) return this.#fromMention(kind, id);
    if (typeof id === "string" || typeof id === "number") {
      const text = cleanName(String(id), `The ${kind.name} identifier`);
      const name = this.#fromReading(kind, parse(kind, text, level), text);
      const withoutArticles = /(?<![^ ])(the|an?) /.test(text) ? this.#withoutArticles(name, text) : name;
      return withoutArticles === name ? name : { ...name, withoutArticles };
    }
    if (isRecord(id) && kind.template) return this.#fromSlots(kind, id, level);
    if (isRecord(id) && String(Object.keys(id)) === "name") return this.name(kind, id.name, level + 1);
    const forms = kind.template ? `text, or an object of its slots (${kind.template.slots.join(", ")})` : "text";
    throw new BadChildIdentifierError(
      `A ${kind.name} is named by ${forms}, not ${show(id)}. For an unnamed one, use imagine("${kind.name}").`,
    );
  }

  /** `values` has a name for each sibling's slot, and a value for each other. */
  ofParts(kind: Kind, values: readonly unknown[]): Name {
    const parts = kind.slots.map((slot, index) =>
      slot.sibling ? (values[index] as Name) : this.#part(kind, slot, values[index], 1),
    );
    return this.#assemble(kind, parts.map(readingOf), parts);
  }

  /** The name with its tenants in the slots that left them out. */
  completed(name: Name, tenantAt: (level: Model) => Name | Given): Name {
    if (!isIncomplete(name)) return name;
    const parts = name.kind.slots.map(({ relation }, index): Part => {
      const part = name.parts[index] ?? "";
      if (part === "") return tenantAt(assertDefined(relation).target);
      return typeof part === "string" || isGiven(part) ? part : this.completed(part, tenantAt);
    });
    return this.#assemble(name.kind, parts.map(readingOf), parts);
  }

  #withoutArticles(name: Name, written: string): Name {
    if (name.canned.length > 0) return name;
    const parts = name.parts.map((part) => {
      if (typeof part === "string" || isGiven(part)) return part;
      if (part.kind.template) return this.#withoutArticles(part, written);
      const bare = part.text.replace(/^(the|an?) /, "");
      return bare === part.text || part.canned.length > 0 || written.includes(quote(part.text))
        ? part
        : this.#fromReading(part.kind, bare);
    });
    return parts.every((part, index) => part === name.parts[index])
      ? name
      : this.#assemble(name.kind, parts.map(readingOf), parts);
  }

  #fromMention(kind: Kind, mention: Mention): Name {
    try {
      return this.name(kind, mention.text);
    } catch (error) {
      throw error instanceof BadChildIdentifierError ? fault(mention, mention.path, error.message, error) : error;
    }
  }

  #fromReading(kind: Kind, reading: Reading, parsedFrom?: string): Name {
    const make = () => this.#assemble(kind, reading, this.#partsOf(kind, reading), parsedFrom);
    // Siblings recur throughout a batch, and whole identifiers rarely do.
    return parsedFrom === undefined
      ? getOrCreate(
          getOrCreate(this.#names, kind, () => new Map()),
          keyOf(reading),
          make,
        )
      : make();
  }

  #partsOf(kind: Kind, reading: Reading): Part[] {
    if (typeof reading === "string") return [];
    return kind.slots.map(({ sibling }, index) =>
      sibling && reading[index] !== ""
        ? this.#fromReading(sibling, assertDefined(reading[index]))
        : String(reading[index]),
    );
  }

  #fromSlots(kind: Kind, written: Row, level: number): Name {
    const slots = bySlot(kind, written);
    const names = assertDefined(kind.template).slots;
    const stray = Object.keys(slots).find((name) => !names.includes(name));
    if (stray)
      throw new BadChildIdentifierError(
        `The ${kind.name} template "${kind.template?.text}" has no slot "${stray}".${didYouMean(stray, names)} Attributes go in the next argument.`,
      );
    const parts = kind.slots.map((slot) => this.#part(kind, slot, slots[slot.name], level));
    return this.#assemble(kind, parts.map(readingOf), parts);
  }

  #part(kind: Kind, slot: Slot, value: unknown, level: number): Part {
    const what = `The {${slot.name}} slot of ${kind.name}`;
    if (value === undefined && kind.isTenantSlot(slot)) return "";
    if (value instanceof Mention && !slot.sibling) return this.#part(kind, slot, value.text, level);
    if (value === undefined || value === null)
      throw new BadChildIdentifierError(`${what} is missing. Give every slot of "${kind.template?.text}".`);
    if (slot.sibling)
      return isRecord(value) && isRowOf(slot.sibling, value)
        ? given(slot.sibling, value)
        : this.name(slot.sibling, value, level + 1);
    if (isRecord(value) || Array.isArray(value))
      throw new BadChildIdentifierError(`${what} takes text, not ${show(value)}.`);
    const text = cleanName(value instanceof Date ? value.toJSON() : String(value), what);
    const accepted = slot.accept ? slot.accept(text) : text;
    if (accepted === undefined)
      throw new BadChildIdentifierError(`${what} can't hold "${text}". It takes ${slot.expects}.`);
    return accepted;
  }

  #assemble(written: Kind, writtenReading: Reading, writtenParts: Part[], parsedFrom?: string): Name {
    const cast = this.cast(written);
    const kind = cast.template?.text === written.template?.text ? cast : written;
    const canned = this.canned.entriesFor(kind, writtenReading);
    const spelling = canned[0]?.reading ?? writtenReading;
    const isKept = (index: number) => isGiven(writtenParts[index]) || spelling[index] === "";
    const parts = canned[0]
      ? this.#partsOf(kind, spelling).map((part, index) => (isKept(index) ? (writtenParts[index] ?? part) : part))
      : writtenParts;
    const reading = typeof spelling === "string" ? spelling : parts.map(readingOf);
    const text = format(kind, reading, parts.map(textOf), canned[0] ? undefined : parsedFrom);
    let rows = "";
    for (const part of parts) if (typeof part !== "string") rows += part.token.slice(part.token.indexOf("\n") + 1);
    const isPerTenant =
      kind.tenancy.homesOf(kind.model).length > 0 ||
      parts.some((part) => typeof part !== "string" && !isGiven(part) && part.isPerTenant);
    return { kind, text, reading, parts, canned, isPerTenant, token: tokenOf(kind, reading) + rows };
  }
}

/** Among one kind's readings, quicker than a token. */
function keyOf(reading: Reading): string {
  if (typeof reading === "string") return reading;
  return reading.length === 1 ? keyOf(assertDefined(reading[0])) : JSON.stringify(reading);
}

/** After the line break come the keys of any given rows: two of them may share a name. */
export function tokenOf(kind: Kind, reading: Reading): string {
  return `${kind.name} ${JSON.stringify(reading)}\n`;
}

export function isGiven(part: Part | undefined): part is Given {
  return typeof part === "object" && "row" in part;
}

export function textOf(part: Part): string {
  return typeof part === "string" ? part : part.text;
}

function readingOf(part: Part): Reading {
  return typeof part === "string" ? part : part.reading;
}

/** Whether it leaves out a tenant, or one of its siblings does. */
export function isIncomplete({ parts, isPerTenant }: Name): boolean {
  return (
    isPerTenant &&
    parts.some((part) => part === "" || (typeof part !== "string" && !isGiven(part) && isIncomplete(part)))
  );
}

/** A slot may be given by the name of the relation that it fills. */
function bySlot({ slots }: Kind, written: Row): Row {
  const slotFor = (key: string) =>
    slots.some(({ name }) => name === key)
      ? key
      : slots.find(({ name, relation }) => relation?.name === key && !(name in written))?.name;
  return Object.fromEntries(Object.entries(written).map(([key, value]) => [slotFor(key) ?? key, value]));
}

export function isSlotsOf(kind: Kind, value: Row): boolean {
  const keys = Object.keys(bySlot(kind, value));
  return (
    kind.template !== undefined &&
    keys.length === kind.slots.length &&
    kind.slots.every(({ name }) => keys.includes(name))
  );
}

/**
 * Whether an object in a relation names a child, and isn't attributes for a new one. With one slot that is a field
 * too, as in `{ title }`, it is attributes.
 */
export function isObjectForm(kind: Kind, value: Row, isInner = false): boolean {
  if (originOf(value) || value instanceof Mention) return false;
  if (!kind.template) return String(Object.keys(value)) === "name" && !kind.hasField("name");
  if (!isSlotsOf(kind, value)) return false;
  if (Object.keys(value).some((field) => !kind.hasField(field))) return true;
  const slots = bySlot(kind, value);
  const isName = ({ name, sibling }: Slot) => {
    const part = slots[name];
    if (!sibling) return part !== null && part !== undefined && typeof part !== "function";
    if (!isRecord(part) || part instanceof Mention) return typeof part === "string" || part instanceof Mention;
    return isRowOf(sibling, part) || (sibling.template !== undefined && isObjectForm(sibling, part, true));
  };
  return (isInner || kind.slots.length > 1) && kind.slots.every(isName);
}

function isRowOf(kind: Kind, value: Row): boolean {
  if (originOf(value)) return true;
  if (value instanceof Mention || isSlotsOf(kind, value)) return false;
  return kind.model?.identity.every(({ name }) => value[name] !== undefined) ?? true;
}

export function given(kind: Kind, row: Row): Given {
  const origin = originOf(row);
  const { model } = kind;
  if (origin && origin.kind.model !== model) {
    throw new BadChildIdentifierError(
      `A ${kind.name} is needed here, but the object given is ${origin.label}. Pass a ${kind.name}.`,
    );
  }
  const column = model && namingColumn(model);
  const fallback = `${kind.name} ${model ? Object.values(model.identityOf(row)).join("/") : show(row)}`;
  const text = origin?.name?.text ?? String((column && row[column.name]) ?? fallback);
  const key = model ? rowSignature(model.identity, withOmitted(row)) : text;
  return {
    kind: origin?.kind ?? kind,
    row,
    text,
    reading: origin?.name?.reading ?? text,
    token: `${kind.name}\n#${key}`,
  };
}
