/** With thousands separators. `toLocaleString` would load locale data, which takes longer than a small problem. */
export function figure(count: number): string {
  const [whole, ...fraction] = String(Number(count.toPrecision(15))).split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join(".");
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** As it is typed in a shell. */
export function shellWord(word: string): string {
  return /^[\w./=:+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function changedText([first, ...more]: readonly string[]): string {
  return more.length === 0 ? `${first} has changed` : `${first} and ${counted(more.length, "more file")} have changed`;
}
