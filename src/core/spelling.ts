// What a caller may have meant by a name that does not exist.

/** Suggests the likeliest of the known names. If none is likely, it gives those that are `listed`. */
export function hintFor(
  typed: string,
  known: readonly string[],
  { quote = "'", listed = known } = {},
): string {
  if (known.length === 0) return 'There are none.';
  const distances = known.map((name) => distance(wordsOf(typed.slice(0, 60)), wordsOf(name)));
  const least = Math.min(...distances);
  if (least === Infinity) return `Valid names are ${[...new Set(listed)].sort().join(', ')}.`;
  const likeliest = [...new Set(known.filter((_, k) => distances[k] === least))];
  return `Did you mean ${likeliest.map((name) => quote + name + quote).join(' or ')}?`;
}

function wordsOf(name: string): string[] {
  const words = name.split(/[\s_-]+|(?<=[a-z\d])(?=[A-Z])/).filter((word) => word !== '');
  return words.map((word) => word.toLowerCase());
}

/** Infinity unless `typed` is another spelling of `name`, a slip or two away, or a part of it. */
function distance(typed: string[], name: string[]): number {
  const [text, target] = [typed.join(''), name.join('')];
  if (text === target) return 0;
  if (text.length < 3) return Infinity;
  const slips = editDistance(text, target);
  const allowed = text.length < 4 ? 0 : text.length < 7 ? 1 : 2;
  const abbreviates =
    target.startsWith(text) ||
    (typed.length === name.length && typed.every((word, k) => name[k].startsWith(word)));
  if (abbreviates) return Math.min(slips, 1.5);
  if (slips <= allowed) return slips;
  return name.includes(text) ? 3 : Infinity;
}

/** The fewest letters to insert, delete, change or swap with a neighbour (Damerau 1964). */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const changed = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = isSwap ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(changed, swapped, rows[i - 1][j] + 1, row[j - 1] + 1);
    }
  }
  return rows[a.length][b.length];
}
