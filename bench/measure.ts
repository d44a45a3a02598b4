export function median(values) {
  return values.toSorted((one, other) => one - other)[Math.floor(values.length / 2)];
}

/**
 * Runs the contenders in turn, round after round, each round starting with another, so that drift hits all alike.
 * Prints each one's median, and the ratio of the first to each other. `between` runs untimed after each.
 */
export async function compare(title, contenders, { rounds, warmUp = Math.ceil(rounds / 4), between = async () => {} }) {
  const entries = Object.entries(contenders);
  const times = entries.map(() => []);
  const notes = [];
  for (let round = 0; round < warmUp + rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const index = (round + turn) % entries.length;
      const start = performance.now();
      const own = await entries[index][1](round);
      if (round >= warmUp) times[index].push(own?.milliseconds ?? performance.now() - start);
      notes[index] = own?.note;
      await between(round);
    }
  }
  const medians = times.map(median);
  console.log(`${title} (median of ${rounds})`);
  entries.forEach(([name], index) => {
    const ratio = medians[0] / medians[index];
    const verdict =
      index === 0
        ? ""
        : ratio < 0.25
          ? `the first is ${(1 / ratio).toFixed(1)}x faster`
          : `the first takes ${ratio.toFixed(2)}x`;
    console.log(
      `  ${name.padEnd(36)}${medians[index].toFixed(2).padStart(10)} ms  ${[notes[index], verdict].filter(Boolean).join("; ")}`,
    );
  });
}
