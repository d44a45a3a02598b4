import { rowText } from "./text.js";

/**
 * The statements that take `gone_rows` out of the table `rel` and put `back_rows` in. `plain` only deletes and inserts.
 * The other three update a changed row in place, so that the rows which refer to it stay.
 */
export const STEPS_BODY = `
DECLARE
  gone text := format('unnest(%L::%s[])', gone_rows, rel);
  back text := format('unnest(%L::%s[])', back_rows, rel);
  columns text;
  settable text;
  key text;
BEGIN
  SELECT string_agg(quote_ident(attname), ', '),
    string_agg(format('%1$I = b.%1$I', attname), ', ') FILTER (WHERE attidentity <> 'a'),
    string_agg(format('t.%1$I = b.%1$I', attname), ' AND ') FILTER (WHERE attnum = ANY ((
      SELECT indkey::int2[] FROM pg_index WHERE indrelid = rel AND indisprimary AND indimmediate)::int2[]))
  INTO columns, settable, key FROM pg_attribute WHERE attrelid = rel AND attnum > 0 AND NOT attisdropped AND attgenerated = '';
  -- Where the statistics still say that the table is empty, a join could compare every row with every other.
  IF cardinality(gone_rows) + cardinality(back_rows) > 1000 THEN SET LOCAL enable_nestloop = off; END IF;

  IF gone_rows <> '{}' AND key IS NULL THEN
    removal := format('DELETE FROM ONLY %1$s WHERE ctid = ANY (ARRAY(SELECT place FROM (
        SELECT t.ctid AS place, %3$s AS state, row_number() OVER (PARTITION BY %3$s) AS copy FROM ONLY %1$s t
        WHERE %3$s = ANY (%2$L::text[])) alike WHERE copy <= cardinality(array_positions(%2$L::text[], state))))', rel, gone_rows, ${rowText("rel")});
  ELSIF gone_rows <> '{}' THEN
    removal := format('DELETE FROM ONLY %s t USING %s b WHERE %s', rel, gone, key);
  END IF;
  IF back_rows <> '{}' THEN
    insertion := format('INSERT INTO %1$s (%2$s) OVERRIDING SYSTEM VALUE SELECT %2$s FROM %3$s b', rel, columns, back);
  END IF;
  plain := array_remove(ARRAY[removal, insertion], NULL);

  IF key IS NOT NULL AND cardinality(plain) = 2 THEN
    removal := format('%s AND NOT EXISTS (SELECT FROM %s b WHERE %s)', removal, back, key);
    insertion := format('%s WHERE NOT EXISTS (SELECT FROM %s t WHERE %s)', insertion, gone, key);
    IF settable IS NOT NULL THEN change := format('UPDATE ONLY %s t SET %s FROM %s b WHERE %s', rel, settable, back, key); END IF;
  END IF;
END`;
