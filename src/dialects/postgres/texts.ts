import { quoteName } from "../../support/sql-text.js";
import { asJson } from "../../values/codecs.js";
import { Stored } from "../../values/exact.js";
import { textsWith } from "../shared/texts.js";

export const texts = textsWith({
  quote: quoteName,
  // A cast would give an inet its mask.
  asText: (value) => `CASE WHEN ${value} IS NOT NULL THEN format('%s', ${value}) END`,
  parameter(column, value, type, number) {
    const given = value instanceof Stored ? value.text : asJson(column, value);
    const text = Array.isArray(given) ? `{${given.map((item) => JSON.stringify(item))}}` : given;
    // A cast to a length would cut a key that is too long, and find another row.
    const cast = column.type === "String" ? type.replace(/^(character varying)\(\d+\)/, "$1") : type;
    return [`$${number}::text::${cast}`, text === null ? null : String(text)];
  },
  readOnly: { begin: ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"], end: [] },
});
