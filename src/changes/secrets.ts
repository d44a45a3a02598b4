import type { Column } from "../schema/model.js";
import { isRecord } from "../support/objects.js";
import { withoutPasswords } from "../support/passwords.js";
import { wordsOf } from "../support/words.js";

/** These count anywhere in a name, however it is divided into words: `apikey`, `API_KEY` and `userApiKeys`. */
const STEMS =
  /passw(or)?d|pass(phrase|code)|secret(?!ar)|token(?!i[sz])|credential|authorization|(api|access|private|signing|encryption|session|master|auth)key(?!word|board)|(recovery|backup)code/;
/** These are too short for that: a passenger has no `pass`. */
const WORDS = /^(pass|pwd?|hash(ed|es)?|salt|t?otp|jwt|bearer|cookies?)$/;

const MASK = "***";

function isSecretName(name: string): boolean {
  const words = wordsOf(name).map((word) => word.toLowerCase());
  return STEMS.test(words.join("")) || words.some((word) => WORDS.test(word));
}

/** The `key` of an `ApiKey` is as secret as an `apiKey`. */
function hasSecretName({ name, mapped = name, model }: Column): boolean {
  return isSecretName(/^(key|value|code)$/.test(name) ? `${model.name} ${name}` : name) || isSecretName(mapped);
}

export function holdsSecret(column: Column): boolean {
  return (column.type === "String" || column.type === "Bytes") && hasSecretName(column);
}

/** A Json column's value, or a text column's, with the secrets inside it masked. */
export function withoutSecrets(column: Column, value: unknown): unknown {
  return masked(value, hasSecretName(column));
}

/** Every text below a secret name is secret. A number is only as a password, for `tokens` are also counted. */
function masked(value: unknown, isSecret: boolean): unknown {
  if (typeof value === "string") return isSecret ? MASK : maskedText(value);
  if (Array.isArray(value)) return value.map((item) => masked(item, isSecret));
  if (!isRecord(value)) return value;
  const isPair = [value.name, value.key].some((name) => typeof name === "string" && isSecretName(name));
  const entries = Object.entries(value).map(([key, part]) =>
    typeof part === "number" && /pass(word|code)|otp$/i.test(key)
      ? [key, MASK]
      : [key, masked(part, isSecret || isSecretName(key) || (isPair && key === "value"))],
  );
  return Object.fromEntries(entries);
}

/** A text may hold a URL, or JSON. It stays as it is written unless something is masked. */
function maskedText(text: string): string {
  try {
    const json: unknown = /^\s*[[{]/.test(text) ? JSON.parse(text) : null;
    const hidden = JSON.stringify(masked(json, false));
    if (hidden !== JSON.stringify(json)) return hidden;
  } catch {
    // It only began like JSON.
  }
  return withoutPasswords(text);
}
