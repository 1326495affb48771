import { type BuildOptions, checkedLimits } from '../core/limits.js';
import { SkewsolveError } from '../core/errors.js';
import { paced, throwIfAborted, underLimits } from '../core/files/pieces.js';
import { checkOptions } from '../core/options.js';
import { directDefinitions } from '../factorizations/definitions.js';
import { Factorization, type FactorSettings } from '../factorizations/factorization.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { ioKernels, type LoadedFactorization } from '../native/io.js';
import { runtime } from '../native/runtime.js';
import { type FileSource, nameOfSource, withFile } from './source.js';

/** Reads what `save` or `toBytes` wrote, on any machine and by any release up to this one. */
export async function loadFactorization(
  source: FileSource,
  options: BuildOptions = {},
): Promise<Factorization> {
  return underLimits(checkedLimits('loadFactorization', options), (signal) =>
    withFile(source, { name: nameOfSource(source), signal }, async ({ pieces, length }) => {
      const loader = ioKernels.createFactorLoader(length);
      try {
        for await (const piece of paced(pieces, signal)) ioKernels.loadPiece(loader, piece);
        return adopt(await ioKernels.finishLoading(loader), signal);
      } finally {
        runtime.release(loader);
      }
    }),
  );
}

function adopt(loaded: LoadedFactorization, signal: AbortSignal | undefined): Factorization {
  using A = SparseMatrix.adopt(loaded.matrix);
  try {
    throwIfAborted(signal);
    return new Factorization(A, loaded, settingsOf(loaded));
  } catch (error) {
    runtime.release(loaded.factors);
    throw error;
  }
}

function settingsOf({ options }: LoadedFactorization): FactorSettings {
  try {
    const settings = JSON.parse(options) as FactorSettings;
    // Those of 'skew-ldl' include the options of every other method.
    checkOptions(settings, 'factorize', directDefinitions['skew-ldl'].options, {
      isMethodChosen: { type: 'boolean', about: '' },
    });
    return settings;
  } catch (cause) {
    throw new SkewsolveError('ERR_FILE_FORMAT', "the section 'options' is not valid.", { cause });
  }
}
