import { isRecord } from "./objects.js";
import { didYouMean, show } from "./words.js";

export function checkedOptions<T extends object>(
  options: unknown,
  known: readonly (keyof T & string)[],
  fault: (message: string) => Error,
): T {
  if (options === undefined) return {} as T;
  if (!isRecord(options)) throw fault(`The options must be an object of ${known.join(", ")}, not ${show(options)}.`);
  const stray = Object.keys(options).find((option) => !known.includes(option as never));
  if (stray) throw fault(`There is no option "${stray}" here.${didYouMean(stray, known)}`);
  return options as T;
}
