import type { Column } from "../../schema/model.js";
import { below, mixed, type Random, randomFrom } from "../../support/random.js";
import { titled } from "../../support/words.js";
import { type Invention, slugOf } from "../invent-text.js";
import { holdsText, isEmail } from "../limits.js";
import { phraseOf } from "../meaning.js";
import { english } from "./english.js";
import type { Faker } from "./faker.js";
import { FIRST_NAME, LAST_NAME, NAME, type Sort, sortOf, textColumn } from "./kinds.js";

export type Maker = (invention: Invention) => unknown;

/** From here on, a unique value holds its row's number, so that a large seed needn't ask which are taken. */
const FEW = 100;

/** Values for one column, or nothing if its name doesn't say what it holds. */
export function makerFor(column: Column, faker: Faker, isEnglish: boolean): Maker | undefined {
  const { model } = column;
  const [phrase, sort] = [phraseOf(column), sortOf(model)];
  const isUnique = model.uniques.some((unique) => unique.includes(column));
  const isCrowded = ({ n, mustDiffer }: Invention) => mustDiffer || (isUnique && n > FEW);
  const [ofModel, ofColumn] = [mixed(0, model.name), mixed(mixed(0, model.name), column.name)];
  /** Seeds the Faker too. */
  const seeded = (place: number, { n, row }: Invention): Random => {
    const seed = mixed(mixed(row?.seed ?? 0, place), row?.n ?? n);
    faker.seed(seed);
    return randomFrom(~seed);
  };
  if (/^(Int|Float|Decimal)$/.test(column.type)) {
    const number = isUnique ? undefined : NUMBERS.find(([pattern]) => pattern.test(phrase))?.[1];
    return number && ((invention) => number(seeded(ofColumn, invention), column.type === "Int"));
  }
  if (!holdsText(column)) return undefined;

  const words = wordsIn(faker, isEnglish, model.name);
  const [whole, first, last] = [NAME, FIRST_NAME, LAST_NAME].map((pattern) => textColumn(model, pattern)?.name);
  const title = whole ?? textColumn(model, /^title$/)?.name;
  const given = ({ row }: Invention, field = "") => {
    const value = row?.peek(field);
    return typeof value === "string" ? value : undefined;
  };
  // One seed for the row, so that its name, email and slug agree. What it was given comes first.
  const person = (invention: Invention) => {
    const own = (sort === "person" || !whole ? (given(invention, whole) ?? invention.name) : undefined)?.split(" ");
    seeded(ofModel, invention);
    const [one, other] = [faker.person.firstName(), faker.person.lastName()];
    return [
      given(invention, first) ?? own?.[0] ?? one,
      given(invention, last) ?? own?.slice(1).at(-1) ?? (own && whole ? "" : other),
    ];
  };
  const ownName = (invention: Invention) =>
    sort === "person" || phrase === "full name"
      ? person(invention).join(" ").trim()
      : (given(invention, title) ?? words[whole ? sort : "title"](seeded(ofModel, invention)));
  const numbered = (make: (invention: Invention) => string, separator: string) => (invention: Invention) => {
    const text = make(invention);
    return isCrowded(invention) || !text ? `${text || model.kind}${separator}${invention.n}` : text;
  };
  /** A child's own name serves as it does without `realistic`. */
  const unlessNamed =
    (make: Maker): Maker =>
    (invention) =>
      invention.name ? undefined : make(invention);
  const handle = numbered((invention) => slugOf(person(invention).join(" "), "."), "");
  const slug = numbered((invention) => slugOf(invention.name ?? ownName(invention), "-"), "-");
  const host = (invention: Invention) => {
    seeded(ofColumn, invention);
    const name = sort === "company" ? (invention.name ?? ownName(invention)) : faker.person.lastName();
    return `${slugOf(name, "-") || "www"}${isCrowded(invention) ? `-${invention.n}` : ""}.example.com`;
  };

  if (FIRST_NAME.test(phrase)) return numbered((invention) => String(person(invention)[0]), " ");
  if (LAST_NAME.test(phrase)) return numbered((invention) => person(invention)[1] || faker.person.lastName(), " ");
  if (isEmail(column)) return unlessNamed((invention) => `${handle(invention)}@example.com`);
  if (/^(user ?name|handle|login)$/.test(phrase)) return unlessNamed(handle);
  if (/(^d|D)omains?$/.test(model.name) && /^(name|slug)$/.test(phrase)) return unlessNamed(host);
  if (NAME.test(phrase)) return unlessNamed(numbered(ownName, " "));
  if (phrase === "title" && !whole)
    return numbered(sort === "product" ? (one) => words.product(seeded(ofModel, one)) : ownName, " ");
  if (/\bslug$/.test(phrase)) return slug;
  if (/\b(domain( name)?|host ?name)$|^host$/.test(phrase)) return host;
  if (/\b(avatar|image|photo|picture|thumbnail|logo)( url)?$/.test(phrase))
    return ({ n }) => `https://images.example.com/${slugOf(`${model.name} ${phrase}`, "/")}/${n}.png`;
  if (/\b(website|homepage)( url)?$/.test(phrase)) return (invention) => `https://${host(invention)}`;
  if (/\b(url|uri|link|href)$/.test(phrase))
    return (invention) => `https://${host(invention)}/${slugOf(words.area(seeded(ofColumn, invention)), "-")}`;
  const text = TEXTS.find(([pattern]) => pattern.test(phrase))?.[1];
  return (
    text && numbered((invention) => text(faker, words, sort)(seeded(ofColumn, invention), given(invention, title)), " ")
  );
}

type Writer = (random: Random, title?: string) => string;
type Words = Readonly<Record<Sort | "prose", Writer>>;

function wordsIn(faker: Faker, isEnglish: boolean, kind: string): Words {
  const own = (sort: Parameters<typeof english>[0], other: () => string) => (random: Random) =>
    isEnglish ? english(sort, random) : other();
  const area = own("area", () => faker.location.state());
  return {
    person: () => `${faker.person.firstName()} ${faker.person.lastName()}`,
    company: () => faker.company.name(),
    product: () => faker.commerce.productName(),
    city: () => faker.location.city(),
    title: own("title", () => faker.company.catchPhrase()),
    remark: own("remark", () => faker.lorem.sentence()),
    area,
    other: (random) => `${area(random)} ${titled(kind)}`,
    prose: (random, title) =>
      isEnglish
        ? `${english("opening", random, title)} ${english("middle", random)} ${english("closing", random)}`
        : faker.lorem.paragraph(),
  };
}

const TEXTS: readonly [RegExp, (faker: Faker, words: Words, sort: Sort) => Writer][] = [
  [/\b(company|organi[sz]ation)( name)?$/, (_, words) => words.company],
  [/\b(job title|occupation)$/, (faker) => () => faker.person.jobTitle()],
  [/\b(bio|about)$/, (faker) => () => faker.person.bio()],
  [/\b(title|subject|headline)$/, (_, words) => words.title],
  [/\b(body|content|description|text)$/, (_, words, sort) => (sort === "remark" ? words.remark : words.prose)],
  [/\b(message|comment|notes?|summary|excerpt|caption|reason)$/, (_, words) => words.remark],
  [/^(street( address)?|address( line 1)?)$/, (faker) => () => faker.location.streetAddress()],
  [/\b(city|town)$/, (_, words) => words.city],
  [/\b(zip|postal|post)( ?code)$|^zip$/, (faker) => () => faker.location.zipCode()],
];

const NUMBERS: readonly [RegExp, (random: Random, isWhole: boolean) => number][] = [
  // Small amounts are the most common.
  [/\b(price|amount|cost|total)$/, (random, isWhole) => Number((2 + random() ** 2 * 998).toFixed(isWhole ? 0 : 2))],
  [/\b(quantity|qty|rating|stars)$/, (random) => 1 + below(5, random)],
  [/^age$/, (random) => 18 + below(60, random)],
];
