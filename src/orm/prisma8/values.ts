import { BadAttributesError, BadBuilderError } from "../../errors.js";
import type { ClientValues, ColumnDescription } from "../../schema/description.js";
import { isRecord } from "../../support/objects.js";
import { messageOf } from "../../support/words.js";
import { dateOf } from "../../values/client-value.js";
import { readDate } from "../../values/dates.js";
import { MEMBER } from "./columns.js";

const NUMBER = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d{1,4}))?$/i;

/** The client has no class of its own for a decimal, and all that we need of one is its plain digits. */
class Digits {
  readonly #text: string;

  constructor(written: string) {
    const [, sign, whole = "", fraction = "", exponent = 0] = NUMBER.exec(written) ?? [];
    const point = whole.length + Number(exponent);
    const digits = "0".repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, "0");
    const [before, after] = [digits.slice(0, Math.max(0, point)), digits.slice(Math.max(0, point))];
    const plain = `${before.replace(/^0+/, "") || 0}.${after}`.replace(/\.?0*$/, "");
    // NaN and Infinity stay as they are.
    this.#text = whole + fraction === "" ? written : (sign === "-" && plain !== "0" ? "-" : "") + plain;
  }

  toFixed(): string {
    return this.#text;
  }

  toString(): string {
    return this.#text;
  }
}

/** `decimalOf` gives the client's value for a decimal's digits, which is text or an object by its version. */
export function clientValues(decimalOf: (digits: string) => unknown): ClientValues {
  const convert = (column: ColumnDescription, value: unknown): unknown => {
    const { type, members, form = "" } = column;
    if (members && isRecord(value)) {
      const own = members.filter(({ name }) => value[name] !== undefined && value[name] !== null);
      const one = (member: ColumnDescription, part: unknown) =>
        member.list && Array.isArray(part) ? part.map((item) => convert(member, item)) : convert(member, part);
      return { ...value, ...Object.fromEntries(own.map((member) => [member.name, one(member, value[member.name])])) };
    }
    const [isMember, codec] = [form.startsWith(MEMBER), form.replace(`${MEMBER} `, "")];
    if (type === "DateTime") return timeFor(column, isMember ? `${codec}-string` : codec, value);
    if (type === "Decimal") {
      const digits = new Digits(String(value)).toFixed();
      return isMember ? Number(digits) : decimalOf(withScale(digits, column.size?.[1]));
    }
    if (type === "Bytes" && typeof value === "string") return new Uint8Array(Buffer.from(value, "base64"));
    if (codec === "interval" && typeof value === "string") return intervalParts(value) ?? value;
    if (codec === "vector" && typeof value === "string") return JSON.parse(value);
    // An enum's values are text to us, whatever they are stored as.
    if (typeof value === "object" || !/^(int|float|unboundedint|oid)/.test(codec) || !/^-?[\d.]+$/.test(String(value)))
      return value;
    const isBig = !isMember && (codec === "int8" || codec === "unboundedint");
    return isBig && !String(value).includes(".") ? BigInt(value as string) : Number(value);
  };
  return { sqlNull: null, jsonNull: null, Decimal: Digits, convert };
}

function withScale(digits: string, scale = 0): string {
  const [whole = "", fraction = ""] = digits.split(".");
  return scale > 0 && /\d/.test(whole) ? `${whole}.${fraction.padEnd(scale, "0")}` : digits;
}

function timeFor({ name, native }: ColumnDescription, codec: string, given: unknown): unknown {
  const value = typeof given === "string" && !isExact(given) ? readTime(name, given) : given;
  const isTemporal = /temporal|instant/.test(codec) && !codec.endsWith("-string");
  // Text and Temporal objects may hold more than a Date does, such as microseconds or a zone.
  const isOwn = isTemporal
    ? String(Object(value)[Symbol.toStringTag]).startsWith("Temporal")
    : typeof value === "string";
  const date = dateOf(value);
  if (codec.endsWith("-date")) return Number.isNaN(+date) ? value : date;
  if (Number.isNaN(+date) || (isOwn && (isTemporal || !String(value).endsWith("Z") || native === "Timestamptz")))
    return value;
  const instant = date.toISOString().replace(".000Z", "Z");
  const [day = "", time = ""] = instant.slice(0, -1).split("T");
  const [text, sort] =
    native === "Date"
      ? [day, "PlainDate"]
      : native === "Time" || native === "Timetz"
        ? [native === "Time" ? time : `${time}Z`, "PlainTime"]
        : native === "Timestamptz" || /instant|-date/.test(codec)
          ? [instant, "Instant"]
          : [`${day}T${time}`, "PlainDateTime"];
  if (!isTemporal) return text;
  const temporal = (globalThis as { Temporal?: Record<string, { from(text: string): unknown }> }).Temporal?.[sort];
  if (temporal) return temporal.from(text);
  throw new BadBuilderError(
    `${name} is a Temporal column, and this process has no Temporal. Add import "temporal-polyfill/full/global" to the module that makes your client.`,
  );
}

/** The client would pass such text on, and the database would guess at 1/2/2026. */
function readTime(field: string, text: string): Date {
  try {
    const read = readDate(text, false);
    return typeof read === "function" ? read() : read;
  } catch (cause) {
    throw new BadAttributesError(`${field}: ${messageOf(cause)}`, { cause });
  }
}

/** ISO 8601, or one of PostgreSQL's values that no Date holds. */
function isExact(text: string): boolean {
  const day = /^\d{4}-\d\d-\d\d/.exec(text)?.[0];
  return day ? new Date(day).toJSON()?.startsWith(day) === true : /^(\d\d:\d\d|[+-]\d{6}-|-?infinity$)/.test(text);
}

function intervalParts(text: string): object | undefined {
  const parts = /^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/.exec(text);
  if (!parts) return undefined;
  const [years = 0, months = 0, days = 0, hours = 0, minutes = 0, seconds = 0] = parts
    .slice(1)
    .map((part = "0") => Number(part));
  return {
    months: years * 12 + months,
    days,
    micros: BigInt(Math.round((hours * 3600 + minutes * 60 + seconds) * 1e6)),
  };
}
