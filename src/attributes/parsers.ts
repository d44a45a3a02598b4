import type { ParsedNode } from "yaml";
import { MAX_DEPTH, type TreeBuilder } from "./tree-builder.js";

// Two parsers, each loaded on demand. `yaml` takes all that people write, but needs over a kilobyte for each value.
// `js-yaml` needs a tenth of that, but refuses a few harmless things, such as a closing bracket under its key.

export interface SyntaxFault {
  readonly offset: number;
  readonly message: string;
}

export function parseLeniently(text: string, builder: TreeBuilder): SyntaxFault | undefined {
  const { parseAllDocuments, isAlias, isMap, isSeq }: typeof import("yaml") = require("yaml");
  // The library's own check for duplicate keys is quadratic.
  const documents = parseAllDocuments(text, { schema: "failsafe", uniqueKeys: false, prettyErrors: false });
  const [error] = "empty" in documents ? documents.errors : documents.flatMap(({ errors }) => errors);
  if (error) return { offset: error.pos[0], message: error.message };

  const visit = (node: ParsedNode | null, place: number): void => {
    const [start, end] = node?.range ?? [place, place];
    const properties = { start, anchor: node?.anchor, tag: node?.tag };
    if (isAlias(node)) builder.alias(node.source, start);
    else if (isSeq(node) || isMap(node)) {
      builder.open(isSeq(node) ? "list" : "mapping", properties);
      if (isSeq(node)) for (const item of node.items) visit(item as ParsedNode, start);
      else
        for (const { key, value } of node.items) {
          visit(key, start);
          visit(value, key?.range[0] ?? start);
        }
      builder.close();
    } else builder.scalar(properties, node?.source ?? "", end, !node || node.type === "PLAIN");
  };
  for (const { contents, range } of documents) visit(contents, range[0]);
  return undefined;
}

export function parseQuickly(text: string, builder: TreeBuilder): SyntaxFault | undefined {
  const {
    parseEvents,
    getScalarValue,
    EVENT_ID,
    SCALAR_STYLE,
    YAMLException,
  }: typeof import("js-yaml") = require("js-yaml");
  let events: ReturnType<typeof parseEvents>;
  try {
    events = parseEvents(text, { maxDepth: 2 * MAX_DEPTH });
  } catch (error) {
    if (error instanceof YAMLException) return { offset: error.mark?.position ?? 0, message: error.reason };
    throw error;
  }
  const between = (start: number, end: number) => (start < 0 ? undefined : text.slice(start, end));
  let [depth, place] = [0, 0];
  for (const event of events) {
    if (event.type === EVENT_ID.DOCUMENT) continue;
    if (event.type === EVENT_ID.POP) {
      // The last closes the document.
      if (depth > 0) builder.close();
      depth = Math.max(0, depth - 1);
    } else if (event.type === EVENT_ID.ALIAS)
      builder.alias(text.slice(event.anchorStart, event.anchorEnd), event.anchorStart - 1);
    else {
      const start = event.type === EVENT_ID.SCALAR ? event.valueStart : event.start;
      const tag = between(event.tagStart, event.tagEnd)
        ?.replace(/^!!/, "tag:yaml.org,2002:")
        .replace(/^!<(.*)>$/, "$1");
      const properties = { start: start < 0 ? place : start, anchor: between(event.anchorStart, event.anchorEnd), tag };
      if (event.type === EVENT_ID.SCALAR) {
        // An empty value has no place of its own, and follows its key's colon.
        const end = start < 0 ? place : event.valueEnd;
        builder.scalar(properties, getScalarValue(text, event), end, event.style === SCALAR_STYLE.PLAIN);
        place = end + 1;
      } else {
        builder.open(event.type === EVENT_ID.SEQUENCE ? "list" : "mapping", properties);
        depth++;
      }
    }
  }
  return undefined;
}
