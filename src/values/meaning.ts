import type { Column } from "../schema/model.js";
import { getOrCreate } from "../support/objects.js";
import { wordsOf } from "../support/words.js";

// Fields whose names say what they hold, and in which "Example Currency 1" would make the app fail.

/** The `index`th different value, or nothing once they have run out. */
type Texts = (index: number) => string | undefined;

const listed = (items: string): Texts => {
  const all = items.split(" ");
  return (index) => all[index];
};

const CURRENCIES = listed(
  "USD EUR GBP JPY CAD AUD CHF CNY INR BRL MXN SEK NOK DKK PLN CZK NZD SGD HKD KRW ZAR TRY ILS THB",
);
const COUNTRIES = listed("US GB DE FR JP CA AU CH CN IN BR MX SE NO DK PL CZ NZ SG KR ZA ES IT NL");
const LOCALES = listed(
  "en-US en-GB de-DE fr-FR ja-JP es-ES it-IT pt-BR nl-NL sv-SE pl-PL ko-KR zh-CN tr-TR da-DK cs-CZ",
);
const LANGUAGES = listed("en de fr ja es it pt nl sv pl ko zh tr da cs fi");
const ZONES = listed(
  "UTC Europe/London Europe/Berlin America/New_York America/Chicago America/Los_Angeles Asia/Tokyo Australia/Sydney",
);
const MIME_TYPES = listed(
  "text/plain image/png image/jpeg application/json application/pdf text/html text/csv video/mp4",
);

/** By the last words of a field's name. Where `isShared`, rows agree on the first value unless they have to differ. */
const MEANINGS: readonly { readonly pattern: RegExp; readonly texts: readonly Texts[]; readonly isShared?: true }[] = [
  { pattern: /\bcurrency( code| iso)?$/, texts: [CURRENCIES], isShared: true },
  { pattern: /\bcountry( code| iso)?$/, texts: [COUNTRIES], isShared: true },
  { pattern: /\blocale( code)?$/, texts: [LOCALES, LANGUAGES], isShared: true },
  {
    pattern: /^((preferred|default|ui|user) )?(language|lang)$|\b(language|lang) code$/,
    texts: [LANGUAGES],
    isShared: true,
  },
  { pattern: /\b(time ?zone|tz)( name| id)?$/, texts: [ZONES], isShared: true },
  { pattern: /\b(mime( ?type)?|content type|media type)$/, texts: [MIME_TYPES], isShared: true },
  {
    pattern: /\bcron( expression| schedule| pattern| string)?$/,
    texts: [(index) => `${index % 60} ${Math.floor(index / 60) % 24} * * *`],
    isShared: true,
  },
  // Numbers from 555-0100 on are kept for fiction.
  { pattern: /\b((tele)?phone|mobile|fax)( number| no)?$/, texts: [(index) => `+1202${5_550_100 + index}`] },
  {
    pattern: /\bcolou?r( code| hex)?$/,
    texts: [(index) => `#${((0x3366cc + index * 0x9e3779) % 0x1000000).toString(16).padStart(6, "0")}`],
  },
  { pattern: /\b(domain( name)?|host ?name)$|^host$/, texts: [(index) => `site${index + 1}.example.com`] },
  {
    pattern: /\bip( v 4)?( address| addr)?$/,
    texts: [(index) => `10.${((index + 1) >> 16) & 255}.${((index + 1) >> 8) & 255}.${(index + 1) & 255}`],
  },
  { pattern: /\b(token|secret|(api|access|secret) key)$/, texts: [(index) => `example-token-${index + 1}`] },
];

const phrases = new WeakMap<Column, string>();

/** `billingCurrency` gives `billing currency`, and so does the `code` of a `BillingCurrency`. */
export function phraseOf(column: Column): string {
  const { name, model } = column;
  return getOrCreate(phrases, column, () =>
    wordsOf(name === "code" ? `${model.name} code` : name)
      .join(" ")
      .toLowerCase(),
  );
}

const meanings = new WeakMap<Column, (typeof MEANINGS)[number] | null>();

/** Texts that mean what the field's name says, longest first. */
export function meaningfulTexts(column: Column, n: number, mustDiffer: boolean): string[] {
  const meaning = getOrCreate(
    meanings,
    column,
    () => MEANINGS.find(({ pattern }) => pattern.test(phraseOf(column))) ?? null,
  );
  if (!meaning) return [];
  const isUnique = mustDiffer || column.model.uniques.some((unique) => unique.includes(column));
  return meaning.texts.flatMap((texts) => texts(meaning.isShared && !isUnique ? 0 : n - 1) ?? []);
}

export function isExpiry(column: Column): boolean {
  return /\b(expires?|expiry|expiration|valid (until|to|through))( at| on| date| time)?$/.test(phraseOf(column));
}

const PAIRS = [
  ["start", "end"],
  ["starts", "ends"],
  ["started", "ended"],
  ["started", "finished"],
  ["started", "completed"],
  ["begin", "end"],
  ["begins", "ends"],
  ["from", "to"],
  ["from", "until"],
  ["opens", "closes"],
  ["in", "out"],
] as const;

const spans = new WeakMap<Column, Span | null>();

interface Span {
  readonly start: Column;
  readonly end: Column;
}

/** The start and end of which a time is one, as with `periodStart` and `periodEnd`. */
export function spanOf(column: Column): Span | undefined {
  const find = () => {
    const times = [...column.model.columns.values()].filter(({ type, list }) => type === "DateTime" && !list);
    for (const start of times) {
      const words = phraseOf(start).split(" ");
      const names = PAIRS.flatMap(([one, other]) =>
        words.includes(one) ? words.map((word) => (word === one ? other : word)).join(" ") : [],
      );
      const end = times.find((other) => names.includes(phraseOf(other)));
      if (end && (start === column || end === column)) return { start, end };
    }
    return null;
  };
  return (column.type === "DateTime" && getOrCreate(spans, column, find)) || undefined;
}
