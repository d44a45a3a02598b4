/**
 * SQL that gives the expression for a row `t` of a table as the triggers record it.
 * A trigger sees a virtual generated column as null, so that column is left null here too.
 */
export function rowText(table: string): string {
  return `(SELECT format('ROW(%s)::text', string_agg(CASE attgenerated WHEN 'v' THEN 'NULL' ELSE 't.' || quote_ident(attname) END, ', ' ORDER BY attnum))
    FROM pg_attribute WHERE attrelid = ${table} AND attnum > 0 AND NOT attisdropped)`;
}
