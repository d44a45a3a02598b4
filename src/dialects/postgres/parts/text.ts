/** For statements that take no parameters. Reads the same whatever `standard_conforming_strings` is. */
export function escapedLiteral(text: string): string {
  return `E'${text.replaceAll("\\", "\\\\").replaceAll("'", "''")}'`;
}

/** The fields of a PostgreSQL row, such as `(1,"a b",)`. */
export function fieldsOfRecord(text: string): (string | null)[] {
  const fields: (string | null)[] = [];
  for (let start = 1, end: number; start < text.length; start = end + 1) {
    if (text[start] === '"') {
      end = text.indexOf('"', start + 1) + 1;
      while (text[end] === '"') end = text.indexOf('"', end + 1) + 1;
      fields.push(text.slice(start + 1, end - 1).replace(/(["\\])\1/g, "$1"));
    } else {
      end = text.indexOf(",", start);
      if (end < 0) end = text.length - 1;
      fields.push(end === start ? null : text.slice(start, end));
    }
  }
  return fields;
}

/**
 * SQL that gives the expression for a row `t` of a table as the triggers record it.
 * A trigger sees a virtual generated column as null, so that column is left null here too.
 */
export function rowText(table: string): string {
  return `(SELECT format('ROW(%s)::text', string_agg(CASE attgenerated WHEN 'v' THEN 'NULL' ELSE 't.' || quote_ident(attname) END, ', ' ORDER BY attnum))
    FROM pg_attribute WHERE attrelid = ${table} AND attnum > 0 AND NOT attisdropped)`;
}
