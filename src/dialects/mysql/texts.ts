import { asParameter } from "../../values/codecs.js";
import { Stored } from "../../values/exact.js";
import { textsWith } from "../shared/texts.js";
import { backtickName } from "./parts/text.js";

export const texts = textsWith({
  quote: backtickName,
  asText,
  parameter(column, value) {
    if (!(value instanceof Stored)) return ["?", asParameter(column, value)];
    return ["?", column.type === "DateTime" ? value.text?.replace(/\+00$/, "") : value.text];
  },
  // Only the next transaction can be made read-only, and START TRANSACTION can't be prepared.
  readOnly: { begin: ["COMMIT", "SET autocommit = 0", "SET TRANSACTION READ ONLY"], end: ["SET autocommit = 1"] },
});

export function asText(value: string, type: string): string {
  const bits = /^bit\((\d+)/.exec(type)?.[1];
  if (bits) return `LPAD(HEX(${value}), ${2 * Math.ceil(Number(bits) / 8)}, '0')`;
  // As text, a FLOAT has only six digits.
  if (type.startsWith("float")) return `CAST(${value} + 0E0 AS CHAR)`;
  const isBinary = /^((var)?binary|\w*blob|geom|(multi)?(point|linestring|polygon))/.test(type);
  return `CAST(${isBinary ? `HEX(${value})` : value} AS CHAR)`;
}
