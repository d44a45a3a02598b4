import type { Kind } from "../builder/kind.js";
import type { Column, Relation } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { upperFirst } from "../support/words.js";
import type { Member } from "./cast.js";
import { either, lazy, listOf, type Phrase, quotedAt, sequence, words } from "./phrase.js";
import type { Changed, Survey } from "./survey.js";
import { type FieldText, Wording } from "./wording.js";

/** The inverse of `Wording`: all the ways in which a test may write a change. */
export class Reading {
  readonly #wording: Wording;

  constructor(private readonly survey: Survey) {
    this.#wording = new Wording(survey.cast, survey.names, true, survey.filter.isIgnored);
  }

  change({ member, event, fields }: Changed): Phrase {
    const { tenants = [], foreign = 0, hasNamesake = false } = this.survey.places.get(member) ?? {};
    const places = tenants.map((tenant) => sequence(words(" in "), this.#subject(tenant)));
    const place = [[], ...places].map((_, count) => sequence(...places.slice(0, count)));
    const differences = this.#wording.differences(member, fields).map((one) => this.#difference(member, one));
    return sequence(
      words(`${event} `),
      this.#subject(member),
      either(...place.slice(hasNamesake ? foreign : 0)),
      differences.length > 0 ? sequence(words(": "), listOf("all", differences, ", ")) : words(""),
    );
  }

  #subject(member: Member): Phrase {
    const { names, naming } = this.survey;
    const kinds = naming.kindsOf(member, names.get(member));
    return either(
      words(this.#wording.subject(member), ...(names.get(member) ? [] : kinds.map(({ name }) => name))),
      ...kinds.map((kind) => sequence(words(`${kind.name} `), this.#mention(member, [kind]))),
    );
  }

  /** Any identifier that means the row, or some of the values of a row that has no name. */
  #mention(member: Member, kinds = this.survey.naming.kindsOf(member, this.survey.names.get(member))): Phrase {
    const name = this.survey.names.get(member);
    if (name) return either(words(this.#wording.mention(member, 0)), this.#identifier(member, kinds));
    const values = lazy(() => {
      const { model, row, before = row } = member;
      const parents = [...model.relations.values()].filter(({ from }) => from.length > 0);
      const parts = [...parents, ...model.columns.values()].filter((part) => "from" in part || part.name in before);
      return listOf(
        "some",
        parts.map((part) => sequence(words(`${part.name} `), this.#value(part, before))),
        ", ",
      );
    });
    return either(words("()", "(…)"), sequence(words("("), values, words(")")), this.#identifier(member, kinds));
  }

  #identifier(member: Member, kinds: readonly Kind[]): Phrase {
    const { naming } = this.survey;
    return function* (line, at) {
      const ends: number[] = [];
      for (const text of quotedAt(line, at))
        for (const kind of kinds) if (yield* naming.means(kind, text, member)) ends.push(at + text.length + 2);
      return ends;
    };
  }

  #difference(member: Member, { field, before, after, links }: FieldText): Phrase {
    const { model, row } = member;
    const part = model.relations.get(field) ?? model.column(field);
    const printed = words(links ?? `${before} → ${after}`);
    const written = lazy(() => {
      if (!("from" in part && part.list))
        return sequence(this.#value(part, member.before ?? row), words(" → "), this.#value(part, row));
      const { added = [], removed = [] } = member.links.get(part) ?? {};
      const signed = (sign: string) => (other: Member) => sequence(words(sign), this.#mention(other));
      return listOf("all", [...added.map(signed("+")), ...removed.map(signed("-"))], " ");
    });
    return sequence(words(`${field} `), either(printed, written));
  }

  #value(part: Column | Relation, row: Row): Phrase {
    return lazy(() => {
      if (!("from" in part))
        return words(...this.#wording.spellings(part, row[part.name]), ...enumSpellings(part, row));
      const parent = this.survey.cast.parent(part, row);
      return parent ? this.#mention(parent) : words(this.#wording.part(part, row, 0));
    });
  }
}

/** As a sentence has it, unless that is another value's name. */
function enumSpellings({ enum: values = [], name }: Column, row: Row): string[] {
  const own = values.find((value) => value.name === row[name]);
  const texts = own ? [own.name, own.label ?? own.name] : [];
  return texts
    .flatMap((text) => [text, text.toUpperCase(), text.toLowerCase(), upperFirst(text.toLowerCase())])
    .filter((text) => !values.some((other) => other !== own && other.name === text));
}
