import type { Field } from './scalar.js';

/** In the order of Structure in native/sparse/structure.hpp. */
export const structures = [
  'general',
  'symmetric',
  'hermitian',
  'skew',
  'skew-hermitian',
  'shifted-skew',
] as const;

export type Structure = (typeof structures)[number];

/** Every structure that an operator has, one bit each. */
export type StructureSet = number;

export const bitOf = (structure: Structure): StructureSet => 1 << structures.indexOf(structure);

const realEquivalents: readonly (readonly Structure[])[] = [
  ['symmetric', 'hermitian'],
  ['skew', 'skew-hermitian'],
];

/** The set of an operator that has these structures, with all that follows from them. */
export function structureSet(field: Field, ...known: Structure[]): StructureSet {
  const all = [...known];
  if (field === 'real') {
    for (const names of realEquivalents) {
      if (names.some((name) => known.includes(name))) all.push(...names);
    }
    if (all.includes('skew')) all.push('shifted-skew');
  }
  return all.reduce((set, name) => set | bitOf(name), bitOf('general'));
}

const namingOrder: Record<Field, readonly Structure[]> = {
  real: ['symmetric', 'skew', 'shifted-skew'],
  complex: ['hermitian', 'skew-hermitian', 'symmetric', 'skew'],
};

/** The one name by which a set is reported. */
export function nameOfStructure(field: Field, set: StructureSet): Structure {
  return namingOrder[field].find((name) => (set & bitOf(name)) !== 0) ?? 'general';
}

/** What a real matrix with this structure is called. */
export function realName(name: Structure): Structure {
  return name === 'hermitian' ? 'symmetric' : name === 'skew-hermitian' ? 'skew' : name;
}
