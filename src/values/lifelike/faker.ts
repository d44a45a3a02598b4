import { BadBuilderError } from "../../errors.js";
import { randomFrom } from "../../support/random.js";

type Makes<Names extends string> = { readonly [Name in Names]: () => string };

/** The part of a Faker instance that is used. */
export interface Faker {
  seed(seed: number): unknown;
  readonly person: Makes<"firstName" | "lastName" | "jobTitle" | "bio">;
  readonly company: Makes<"name" | "catchPhrase">;
  readonly commerce: Makes<"productName" | "price">;
  readonly location: Makes<"streetAddress" | "city" | "state" | "zipCode">;
  readonly lorem: Makes<"paragraph" | "sentence" | "slug">;
}

interface Instance extends Faker {
  readonly rawDefinitions?: { readonly metadata?: { readonly language?: string } };
}

/** A Faker of our own in the same locale, so that seeding it leaves the caller's alone. */
export function ownFaker(given: Instance): { faker: Faker; isEnglish: boolean } {
  if (typeof given?.seed !== "function")
    throw new BadBuilderError('realistic() takes a Faker instance, as from import { faker } from "@faker-js/faker".');
  if (!given.person)
    throw new BadBuilderError("realistic() needs Faker 8 or later. Install it: npm install -D @faker-js/faker@latest");
  const locale = given.rawDefinitions;
  if (!locale) return { faker: given, isEnglish: false };
  // Faker's own generator takes longer to seed than a row takes to make.
  let random = randomFrom(0);
  const randomizer = {
    next: () => random(),
    seed(seed: unknown) {
      random = randomFrom(Number(seed));
    },
  };
  const Own = given.constructor as new (options: object) => Faker;
  return { faker: new Own({ locale, randomizer }), isEnglish: locale.metadata?.language === "en" };
}
