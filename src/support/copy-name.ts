export const COPY_FOLDER = "prisma-mother-copy-";

/** The label of a failed test's copy. */
export const KEPT = "kept";

/** What all copies of a database on a server begin with. */
export function copyPrefix(source: string): string {
  return source.replace(/\W/g, "_").slice(0, 20);
}

export function copyName(source: string, run: string, label: string): string {
  return `${copyPrefix(source)}_test_mother_${run}_${label}`;
}

/** Which of our copies a database is, by its name on a server or the path of its file. */
export function copyOf(location: string): { readonly id: string; readonly isKept: boolean } | undefined {
  const [, run, label] =
    /^\w*_test_mother_([0-9a-f]{12})_(\w+)$/.exec(location) ??
    new RegExp(`${COPY_FOLDER}([0-9a-f]{12})-(\\w+)[/\\\\]test\\.db$`).exec(location) ??
    [];
  return run ? { id: `${run}-${label}`, isKept: label === KEPT } : undefined;
}
