import { wordsOf } from "../support/words.js";
import type { Model, Relation } from "./model.js";

const PERSON =
  /\b(user|person|people|member|customer|author|employee|contact|student|patient|teacher|admin|staff)s?$|^(user )?(profile|client)s?$/;
const PERSONAL = /^(password|hashed password|password hash|first name|last name|email verified|username)$/;
const GROUP = /\b(org|organi[sz]ation|company|team|tenant|workspace|vendor|supplier|shop|store|school)s?$/;
const ROLE = /^(author|creator|actor|sender|assignee|manager|reviewer)$| by( user)?$/;

const phrase = (name: string) => wordsOf(name).join(" ").toLowerCase();

/** By its name, or by columns that only a person has. */
export function isPerson({ name, columns, uniques }: Model): boolean {
  if (PERSON.test(phrase(name))) return true;
  const hasOwnEmail = uniques.some(([first, second]) => !second && first?.name.toLowerCase() === "email");
  return !GROUP.test(phrase(name)) && (hasOwnEmail || [...columns.keys()].some((one) => PERSONAL.test(phrase(one))));
}

export function isGroup({ name }: Model): boolean {
  return GROUP.test(phrase(name)) || /^(space|project|group|club|site)s?$/.test(phrase(name));
}

export function leadsToPerson({ name, target }: Relation): boolean {
  return isPerson(target) || ROLE.test(phrase(name));
}
