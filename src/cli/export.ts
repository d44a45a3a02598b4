import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { stringify } from "yaml";
import { LABEL, REFERENCE } from "../attributes/fields.js";
import { pluralsOf } from "../attributes/folder.js";
import { withoutPlaceholders } from "../attributes/placeholders.js";
import type { Kinds } from "../builder/kinds.js";
import type { Member } from "../changes/cast.js";
import { Scene, type SceneEntry } from "../changes/scene.js";
import { surveyChanges } from "../changes/survey.js";
import type { Internals } from "../mother/internals.js";
import type { Column } from "../schema/model.js";
import { wallClock } from "../support/clock.js";
import { getOrCreate, isRecord, type Row } from "../support/objects.js";
import { counted } from "../support/words.js";
import { dateOf } from "../values/client-value.js";
import { CommandError } from "./output.js";
import { EXACT } from "./seed-file.js";

type Section = Map<string, Row | null> | Row[];

/** Writes the innermost story's rows as a seed file, and says what it did. */
export async function exportStory({ core, innermost }: Internals, file: string): Promise<string> {
  if (!file) throw new CommandError("Name the file, as in .export seeds/scene.yml.");
  if (existsSync(file))
    throw new CommandError(`${file} exists, and is left as it is. Remove it, or name another file.`);
  const survey = await surveyChanges(core, innermost, { includesOwn: true, isForSeed: true });
  const { catalog } = core;
  const scene = new Scene(survey, {
    catalog,
    rulesOf: core.stories.constraints.rulesOf,
    period: [innermost.beganAt, wallClock()],
  });
  if (scene.entries.length === 0)
    throw new CommandError("The story has made and changed no rows, so there is nothing to export.");
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, new SeedWriter(scene, catalog.kinds).text(), { flag: "wx" });
  const rows = counted(scene.entries.filter(({ isUpdate }) => !isUpdate).length, "row");
  const hasRemovals = survey.changed.some(
    ({ member }) => member.isDeleted || [...member.links.values()].some(({ removed }) => removed.length > 0),
  );
  return `Wrote ${rows} to ${file}.${hasRemovals ? " A seed file deletes nothing, so what the story deleted is not in it." : ""}`;
}

class SeedWriter {
  readonly #labels = new Map<Member, string>();
  readonly #counts = new Map<string, number>();

  constructor(
    private readonly scene: Scene,
    private readonly kinds: Kinds,
  ) {
    for (const { member, isUpdate, relations } of scene.entries) {
      if (isUpdate) this.#label(member);
      for (const other of [...relations.values()].flat()) if (other && !scene.isMentionable(other)) this.#label(other);
    }
  }

  /** A kind can stand only once in a YAML document, so one that has to come again begins another. */
  text(): string {
    const documents: Map<string, Section | boolean>[] = [new Map([[EXACT, true]])];
    let last: { key: string; section: Section } | undefined;
    for (const entry of this.scene.entries) {
      const { kind } = entry.member.model;
      const key =
        pluralsOf(kind).find((plural) => this.kinds.ofPlural(plural)?.name === kind && !this.kinds.has(plural)) ?? kind;
      const name = entry.isUpdate ? undefined : this.scene.nameOf(entry.member)?.text;
      if (last?.key !== key || (last.section instanceof Map ? !name || last.section.has(name) : name)) {
        last = { key, section: name ? new Map() : [] };
        if (documents.at(-1)?.has(key)) documents.push(new Map());
        documents.at(-1)?.set(key, last.section);
      }
      const values = this.#valuesOf(entry, name === undefined);
      if (last.section instanceof Map) last.section.set(String(name), Object.keys(values).length > 0 ? values : null);
      else last.section.push(values);
    }
    const options = { customTags: ["binary" as const], aliasDuplicateObjects: false, lineWidth: 0, blockQuote: false };
    return documents.map((document) => stringify(document, options)).join("---\n");
  }

  #valuesOf({ member, isUpdate, columns, relations }: SceneEntry, isRecordEntry: boolean): Row {
    const mention = (other: Member) =>
      this.scene.isMentionable(other) ? this.scene.nameOf(other)?.text : { [REFERENCE]: this.#label(other) };
    const values = Object.fromEntries([
      ...[...relations].map(([{ name }, value]) => [
        name,
        Array.isArray(value) ? value.map(mention) : value && mention(value),
      ]),
      ...columns.map((column) => [column.name, written(column, member.row[column.name])]),
    ]);
    // Just a template's slots would be read as an identifier.
    const slots = this.kinds.get(member.model.kind).template?.slots;
    const looksLikeSlots = isRecordEntry && slots && Object.keys(values).every((field) => slots.includes(field));
    if (!this.#labels.has(member) && !looksLikeSlots) return values;
    return { [isUpdate ? REFERENCE : LABEL]: this.#label(member), ...values };
  }

  #label(member: Member): string {
    return getOrCreate(this.#labels, member, () => {
      const name = this.scene.nameOf(member)?.text;
      const stem = name === undefined ? member.model.kind : `${member.model.kind} ${name}`;
      const count = (this.#counts.get(stem) ?? 0) + 1;
      this.#counts.set(stem, count);
      return count === 1 && name !== undefined ? stem : `${stem} (${count})`;
    });
  }
}

function written(column: Column, value: unknown): unknown {
  if (value === null) return null;
  if (column.list) return (value as unknown[]).map((item) => written({ ...column, list: false }, item));
  if (column.type === "Decimal") return new column.model.schema.values.Decimal(String(value)).toFixed();
  if (column.type === "Bytes") return Buffer.from(value as Uint8Array);
  return column.type === "DateTime" ? dateOf(value).toJSON() : literal(value);
}

function literal(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(literal);
  if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, literal(part)]));
  return typeof value === "string" ? withoutPlaceholders(value) : value;
}
