import { quoteName } from "../../support/sql-text.js";
import { asParameter } from "../../values/codecs.js";
import { Stored } from "../../values/exact.js";
import { textsWith } from "../shared/texts.js";

export const texts = textsWith({
  quote: quoteName,
  asText,
  parameter: (column, value) => ["?", value instanceof Stored ? value.text : asParameter(column, value)],
  readOnly: { begin: ["PRAGMA query_only = ON"], end: ["PRAGMA query_only = OFF"] },
});

/** A cast would round a real number. An exponent shows the reader that it was one. */
export function asText(value: string): string {
  return `CASE typeof(${value}) WHEN 'blob' THEN hex(${value}) WHEN 'real' THEN replace(printf('%!.20e', ${value}), 'Inf', '9e999') ELSE CAST(${value} AS TEXT) END`;
}
