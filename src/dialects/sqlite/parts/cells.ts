/** The columns of the journal or of a snapshot that hold a row's values. */
export function cells(count: number): string {
  return Array.from({ length: count }, (_, cell) => `c${cell}`).join(", ");
}
