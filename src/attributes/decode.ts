import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { BadAttributesError } from "../errors.js";
import { messageOf } from "../support/words.js";
import { Source } from "./source.js";

const MEGABYTE = 1024 * 1024;

/** A text file as editors and spreadsheets save it, with `\n` for every line end. */
export function readSource(path: string, maxMegabytes: number): Source {
  const fromHere = relative(process.cwd(), path);
  const shown = fromHere.startsWith("..") || isAbsolute(fromHere) ? path : fromHere;
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= maxMegabytes * MEGABYTE) bytes = readFileSync(path);
  } catch (cause) {
    throw new BadAttributesError(`${shown} can't be read: ${messageOf(cause)}. Check the path and its permissions.`, {
      cause,
    });
  }
  if (!bytes)
    throw new BadAttributesError(
      `${shown} is over ${maxMegabytes} MB. Split it, or make bulk rows with imagineMany().`,
    );
  const text = decode(bytes, shown)
    .replace(/\r+\n|\r/g, "\n")
    .replace(/^\uFEFF+/, "");
  // A DOS end-of-file mark, or the NULs that pad a file, end the text.
  let end = text.length;
  while (text[end - 1] === "\0" || text[end - 1] === "\x1a") end--;
  if (text.slice(0, end).includes("\0"))
    throw new BadAttributesError(`${shown} holds NUL bytes, so it is not text. Save it as UTF-8.`);
  return new Source(shown, text.slice(0, end), !wideEncoding(bytes) && !isUtf8(bytes));
}

/** Loaded on demand: nearly all files are UTF-8. */
function iconv(): typeof import("iconv-lite") {
  return require("iconv-lite");
}

function decode(bytes: Buffer, shown: string): string {
  const wide = wideEncoding(bytes);
  if (wide) return iconv().decode(bytes, wide);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const asUtf8 = bytes.toString("utf8");
    // A file that is partly sound UTF-8 would be garbled as Windows-1252.
    if (/[^\p{ASCII}\uFFFD]/u.test(asUtf8) && (bytes[0] === 0xef || /[\u00a0-\u00ff\u2010-\u20ac]/.test(asUtf8))) {
      const line = asUtf8.slice(0, asUtf8.indexOf("\uFFFD")).split("\n").length;
      throw new BadAttributesError(
        `${shown}:${line}:1: this line is not UTF-8, though other text in the file is. Retype it and save the file as UTF-8.`,
      );
    }
    return iconv().decode(bytes, "windows-1252");
  }
}

/** By the byte-order mark, or by where the NULs of a first ASCII character stand. */
function wideEncoding([first, second, third, fourth]: Buffer):
  | "utf-32le"
  | "utf-32be"
  | "utf-16le"
  | "utf-16be"
  | undefined {
  if (first === 0 && second === 0) return "utf-32be";
  if ((first === 0xff && second === 0xfe) || second === 0) return third === 0 && fourth === 0 ? "utf-32le" : "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : undefined;
}
