import { notice } from "../support/words.js";

const MAX_DOUBTS = 5;

/** A file's text, and the places in it. */
export class Source {
  readonly #lineStarts = [0];
  #doubts = 0;

  /** `isGuessed` says that the file is not Unicode, and was taken for Windows-1252. */
  constructor(
    readonly name: string,
    readonly text: string,
    readonly isGuessed: boolean,
  ) {
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) this.#lineStarts.push(end + 1);
  }

  /** `file:line:column` */
  at(offset: number): string {
    const line = this.#lineOf(offset);
    return `${this.name}:${line + 1}:${offset - Number(this.#lineStarts[line]) + 1}`;
  }

  /** The offset at which a line begins, counting lines from 1. */
  startOf(line: number): number {
    return this.#lineStarts[line - 1] ?? this.text.length;
  }

  lineAt(offset: number): string {
    const line = this.#lineOf(offset);
    return this.text.slice(this.#lineStarts[line], this.#lineStarts[line + 1]);
  }

  startsLine(offset: number): boolean {
    let before = offset - 1;
    while (this.text[before] === " " || this.text[before] === "\t") before--;
    return before < 0 || this.text[before] === "\n";
  }

  /** Reports something that is valid, and may not be what was meant. */
  doubt(offset: number, message: string): void {
    if (++this.#doubts <= MAX_DOUBTS) notice(`${this.at(offset)}: ${message}`);
    else if (this.#doubts === MAX_DOUBTS + 1) notice(`${this.name} has more such places.`);
  }

  #lineOf(offset: number): number {
    let [low, high] = [0, this.#lineStarts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (Number(this.#lineStarts[middle]) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
