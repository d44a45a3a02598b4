import type { Column } from "../schema/model.js";
import { show } from "../support/words.js";
import { Unreadable } from "./unreadable.js";

const SIGNED = /^([+-]?)\s?\p{Sc}?\s?([+-]?)(\d[\d.,'’\s]*?|[.,]\d+)\s?\p{Sc}?$/u;
const AS_JAVASCRIPT_PRINTS = /^(\w{3} \w{3} \d\d \d{4} \d\d:\d\d:\d\d GMT[+-]\d{4})( \(.*\))?$/;

/**
 * Text as people and other programs write it, in the form that `readText` takes. An identifier's slots
 * don't come this way, because more ways to write a value would give its sentence more readings.
 */
export function plainText(column: Column, written: string): string {
  const text = written.trim();
  if (column.type === "Boolean") return written.replace(/^t$/i, "true").replace(/^f$/i, "false");
  if (/^(Int|BigInt|Float|Decimal)$/.test(column.type))
    return plainNumber(text, column.type.endsWith("Int")) ?? written;
  if (column.type !== "DateTime") return written;
  const [, printed] = AS_JAVASCRIPT_PRINTS.exec(text) ?? [];
  if (printed) return new Date(printed).toJSON() ?? written;
  const [, year, month, day, hour, minute, second, zone = ""] =
    /^([12]\d{3})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)(Z)?)?$/.exec(text) ?? [];
  return year ? `${year}-${month}-${day}${hour ? `T${hour}:${minute}:${second}${zone}` : ""}` : written;
}

/** Without a currency sign or thousands separators, and with a decimal point. */
function plainNumber(text: string, isWhole: boolean): string | undefined {
  const [, before = "", after = "", digits] = (text.length <= 100 && SIGNED.exec(text)) || [];
  if (!digits || (before && after)) return undefined;
  const sign = before || after;
  const hasCurrency = /\p{Sc}/u.test(text);
  // A point alone is a decimal point, as it is in code.
  if (/^\d*\.?\d*$/.test(digits) && !(hasCurrency && /^[1-9]\d{0,2}\.\d{3}$/.test(digits))) return sign + digits;
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(digits)) {
    const [whole, fraction] = digits.split(/[.,]/);
    if (isWhole) return `${sign}${whole}${fraction}`;
    throw new Unreadable(
      `${show(text)} is ambiguous: write ${sign}${whole}${fraction} or ${sign}${whole}.${fraction}.`,
    );
  }
  const [, groups, separator, point, fraction] =
    /^([1-9]\d{0,2}(?:([.,'’\s])(?:\d\d\2)*\d{3})(?:\2\d{3})*|\d+)(?:([.,])(\d+))?$/.exec(digits) ?? [];
  if (groups === undefined || (point && point === separator)) return undefined;
  return `${sign}${groups.replace(/\D/g, "")}${fraction ? `.${fraction}` : ""}`;
}
