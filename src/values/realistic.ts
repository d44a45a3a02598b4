import { BadBuilderError } from "../errors.js";
import type { Column } from "../schema/model.js";
import { stableHash } from "../support/hash.js";
import { wordsOf } from "../support/words.js";
import { type Invention, slugOf } from "./invent-text.js";
import { holdsText, isEmail, isUnfit } from "./limits.js";
import { phraseOf } from "./meaning.js";
import { BY_FIELD_NAME, type ValueRule } from "./rules.js";

type Makes<Names extends string> = { readonly [Name in Names]: () => string };

/** The part of a Faker instance that is used. */
interface Faker {
  seed(seed: number): unknown;
  readonly person: Makes<"firstName" | "lastName" | "jobTitle" | "bio">;
  readonly company: Makes<"name" | "catchPhrase">;
  readonly commerce: Makes<"productName" | "price">;
  readonly location: Makes<"streetAddress" | "city" | "state" | "zipCode">;
  readonly lorem: Makes<"paragraph" | "sentence" | "slug">;
  readonly image: Makes<"avatar" | "url">;
  readonly internet: Makes<"url">;
}

const PEOPLE = /\b(user|person|people|member|customer|author|employee|contact|profile|student|patient|client)s?$/;
const COMPANIES = /\b(org|organi[sz]ation|company|team|tenant|workspace|vendor|supplier|shop|store)s?$/;

const TEXTS: readonly [RegExp, (faker: Faker) => string][] = [
  [/\b(company|organi[sz]ation)( name)?$/, ({ company }) => company.name()],
  [/\b(job title|occupation)$/, ({ person }) => person.jobTitle()],
  [/\b(bio|about)$/, ({ person }) => person.bio()],
  [/\b(title|subject|headline)$/, ({ company }) => company.catchPhrase()],
  [/\b(body|content|description|text|message|comment|notes?)$/, ({ lorem }) => lorem.paragraph()],
  [/\b(summary|excerpt|caption|reason)$/, ({ lorem }) => lorem.sentence()],
  [/\bslug$/, ({ lorem }) => lorem.slug()],
  [/^(street( address)?|address( line 1)?)$/, ({ location }) => location.streetAddress()],
  [/\b(city|town)$/, ({ location }) => location.city()],
  [/\b(zip|postal|post)( ?code)$|^zip$/, ({ location }) => location.zipCode()],
  [/\bavatar( url)?$/, ({ image }) => image.avatar()],
  [/\b(image|photo|picture|thumbnail)( url)?$/, ({ image }) => image.url()],
  [/\b(url|website|homepage)$/, ({ internet }) => internet.url()],
];

/**
 * Lifelike values by field name, for seeding a development database. It seeds the Faker for each value, so every
 * run gives the same. Fields that it has nothing for keep their usual values.
 *
 * @example
 * import { faker } from "@faker-js/faker";
 * createMother({ prisma, values: { ...realistic(faker), zip: { invent: () => "10115" } } });
 */
export function realistic(faker: Faker): Readonly<Record<string, ValueRule>> {
  if (typeof faker?.seed !== "function" || !faker.person)
    throw new BadBuilderError('realistic() takes a Faker instance, as from import { faker } from "@faker-js/faker".');
  const invent = (column: Column, invention: Invention) => {
    const value = column.list ? undefined : lifelike(faker, column, invention);
    return value === undefined || isUnfit(column, value) ? undefined : value;
  };
  return { [BY_FIELD_NAME]: invent };
}

function lifelike(faker: Faker, column: Column, { n, name }: Invention): unknown {
  const { model } = column;
  const seed = (...parts: string[]) =>
    faker.seed(Number.parseInt(stableHash(model.name, String(n), ...parts).slice(0, 8), 16));
  const [phrase, owner] = [phraseOf(column), wordsOf(model.name).join(" ").toLowerCase()];
  if (/\b(price|amount|cost|total)$/.test(phrase) && /^(Int|Float|Decimal)$/.test(column.type)) {
    seed(column.name);
    return column.type === "Int" ? Math.round(Number(faker.commerce.price())) : Number(faker.commerce.price());
  }
  if (!holdsText(column)) return undefined;

  // One seed for the row, so that a person's name, email and handle agree. A child's own name comes first.
  seed();
  const [first, last] = [faker.person.firstName(), faker.person.lastName()];
  const handle = slugOf(`${first} ${last}`, ".") || `user${n}`;
  if (/^(first|given) name$/.test(phrase)) return name?.split(" ")[0] ?? first;
  if (/^(last name|family name|surname)$/.test(phrase)) return name?.split(" ")[1] ?? last;
  if (isEmail(column)) return name ? undefined : `${handle}@example.com`;
  if (/^(user ?name|handle|login)$/.test(phrase)) return name ? undefined : handle;
  seed(column.name);
  if (!/^((full|display) )?name$/.test(phrase)) return TEXTS.find(([pattern]) => pattern.test(phrase))?.[1](faker);
  if (name) return undefined;
  if (PEOPLE.test(owner) || phrase === "full name") return `${first} ${last}`;
  return COMPANIES.test(owner) ? faker.company.name() : faker.commerce.productName();
}
