import { AT_LABEL, ERB } from "./foreign-syntax.js";
import { parseLeniently, parseQuickly, type SyntaxFault } from "./parsers.js";
import { NO_BREAK_SPACE } from "./slips.js";
import { Source } from "./source.js";
import { fault, type Tree } from "./tree.js";
import { TreeBuilder } from "./tree-builder.js";

const LARGE = 128 * 1024;
/** Beyond this many commas and lines, the lenient parser runs out of memory. */
const MAX_LENIENT = 1_500_000;

/** A YAML or JSON file's documents. */
export function readYamlDocuments(written: Source): Tree[] {
  const { name, text, isGuessed } = written;
  const first = parse(written);
  if (Array.isArray(first)) return first;
  const spaced = text
    .split(/^(?=[^\s#])/m)
    .map((entry) => (/^ [ \t]*[^\s#]/m.test(entry) ? entry : withSpaces(entry)))
    .join("");
  const source = spaced === text ? written : new Source(name, spaced, isGuessed);
  const second = source === written ? first : parse(source);
  if (Array.isArray(second)) return second;
  // A line of ERB breaks the YAML around it, where the parser then looks for the cause.
  const template = /^[ \t]*<%/m.exec(source.text);
  if (template) throw fault({ at: source.at(template.index) }, [], ERB);
  throw fault({ at: source.at(second.offset) }, [], adviceFor(source, second));
}

function parse(source: Source): Tree[] | SyntaxFault {
  const { text } = source;
  const builder = new TreeBuilder(source);
  if (text.length > LARGE) {
    const failure = parseQuickly(text, builder);
    const mayBeHarmless = failure && /deficient indentation|non-printable/.test(failure.message);
    if (!mayBeHarmless || text.length - text.replace(/[,\n]/g, "").length > MAX_LENIENT)
      return failure ?? builder.documents;
  }
  return parseLeniently(text, builder) ?? builder.documents;
}

/** For a top-level entry that is indented with tabs alone. In a block of text, further tabs are part of the text. */
function withSpaces(text: string): string {
  let block: { readonly outer: number; own?: number } | undefined;
  return text.replace(/^(\t*)(.*)/gm, (line, tabs: string, rest: string) => {
    if (rest.trim() === "") return tabs ? "" : line;
    if (block && tabs.length <= block.outer) block = undefined;
    if (block) block.own ??= tabs.length;
    const depth = Math.min(block?.own ?? tabs.length, tabs.length);
    if (!block && /(^-|:) +[|>][+-]?\s*$/.test(rest)) block = { outer: depth };
    return "  ".repeat(depth) + line.slice(depth);
  });
}

function adviceFor(source: Source, { offset, message }: SyntaxFault): string {
  const line = source.lineAt(offset);
  if (line.includes("<%")) return ERB;
  if (/[:,[-] *@[\w*]/.test(line)) return `${AT_LABEL} If it is text, put quotes around it.`;
  if (line.includes(":\u00a0")) return NO_BREAK_SPACE;
  if (line.startsWith("```")) return "a Markdown code fence is not YAML. Remove the ``` lines.";
  if (/\btabs?\b/i.test(message))
    return "Tabs can't indent YAML where other lines have spaces. Indent with one or the other.";
  if (/ #\S.*:/.test(line))
    return "YAML takes everything from the # for a comment. Put quotes around a name that has one.";
  const encoding = source.isGuessed ? " The file is not UTF-8, which may be the cause." : "";
  return `${message}. Check the indentation, and put quotes around text that holds ": " or starts with a symbol.${encoding}`;
}
