import { Command } from 'commander';
import { invalidArgument, SkewsolveError, unknownName } from '../core/errors.js';
import type { Problem } from '../gallery/assembly/builder.js';
import * as gallery from '../gallery/index.js';
import { writeMatrix, writeVector } from '../io/write.js';
import { flagOf } from './flags.js';
import { checkOutputs, destinationOf } from './outputs.js';
import { splitOutside } from './specs.js';
import { print, table } from './terminal.js';

type Generator = (...parameters: number[]) => Problem;

interface GalleryFlags {
  out?: string;
  rhs?: string;
  solution?: string;
}

const idOf = (name: string): string => flagOf(name).slice(2);
const generators = new Map<string, Generator>(
  Object.entries(gallery).map(([name, make]) => [idOf(name), make]),
);

/** A generator's parameters, each as "name = default", read from the text of its function. */
function parametersOf(generator: Generator): string[] {
  const list = /\((.*?)\)\s*\{/s.exec(generator.toString())?.[1] ?? '';
  return splitOutside(list, /,/).filter(Boolean);
}

/** The problem that a text such as iso:24 or convection-diffusion:64,2,0.9 stands for. */
export function generate(text: string): Problem {
  const [name, ...given] = text.split(/[:,]/);
  const generator = generators.get(idOf(name));
  if (!generator) throw unknownName('gallery problem', name, [...generators.keys()]);
  const parameters = parametersOf(generator);
  const numbers = given.map((number) => (number.trim() === '' ? NaN : Number(number)));
  if (numbers.length > parameters.length || !numbers.every(Number.isFinite)) {
    const expected =
      parameters.length === 0 ? name : `numbers after the colon, for ${parameters.join(', ')}`;
    throw invalidArgument('The gallery problem', text, expected);
  }
  return generator(...numbers);
}

export function galleryCommand(): Command {
  return new Command('gallery')
    .description('write a generated problem, or list them')
    .argument('[problem]', 'a name, then any parameters: iso:24 or poisson:100,2')
    .option('-o, --out <file>', 'write A here (stdout); a name that ends in .gz is gzipped')
    .option('--rhs <file>', 'write b here')
    .option('--solution <file>', 'write the exact x here')
    .addHelpText('after', '\nExample:\n  skewsolve gallery iso:24 --out A.mtx --rhs b.mtx')
    .action(writeProblem);
}

async function writeProblem(text: string | undefined, flags: GalleryFlags): Promise<void> {
  if (text === undefined) {
    const rows = [...generators].map(([id, generator]) => [id, parametersOf(generator).join(', ')]);
    print(table([['Problem', 'Parameters, with their defaults'], ...rows]));
    return;
  }
  const { out = '-', rhs, solution } = flags;
  checkOutputs([out, rhs, solution], []);
  const { A, b, x, split } = generate(text);
  if (solution !== undefined && !x) {
    throw new SkewsolveError('ERR_UNSUPPORTED', `The exact solution of ${text} is not known.`);
  }
  const comment = `skewsolve gallery ${text}${split === undefined ? '' : `\nsplit ${split}`}`;
  const field = b.length > A.rows ? 'complex' : 'real';
  await writeMatrix(destinationOf(out), A, { comment });
  if (rhs !== undefined) await writeVector(destinationOf(rhs), b, { field, comment });
  if (solution !== undefined && x)
    await writeVector(destinationOf(solution), x, { field, comment });
}
