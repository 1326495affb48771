import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { invalidArgument, SkewsolveError } from '../errors.js';

export function isLocation(value: unknown): value is string | URL {
  return typeof value === 'string' || value instanceof URL;
}

/** Only file: URLs are followed, so that a URL from outside never makes the library fetch it. */
export function pathOf(location: string | URL, name: string): string {
  if (location instanceof URL) {
    if (location.protocol === 'file:') return fileURLToPath(location);
    throw invalidArgument(name, location.href, 'a file: URL (fetch any other, and pass its body)');
  }
  if (location === '' || /[\0\n]/.test(location)) {
    throw invalidArgument(name, location, "a path (pass a file's contents as Buffer.from(text))");
  }
  return location;
}

/** Words a failed system call as ERR_FILE_ACCESS, and leaves any other error as it is. */
export function accessError(error: unknown, verb: 'read' | 'write', file: string): unknown {
  const { errno, syscall, code } = (error ?? {}) as NodeJS.ErrnoException;
  if (errno === undefined || syscall === undefined) return error;
  const cause =
    code === 'EISDIR' ? 'it is a folder' : (getSystemErrorMap().get(errno)?.[1] ?? code);
  return new SkewsolveError('ERR_FILE_ACCESS', `Cannot ${verb} ${file}: ${cause}.`, {
    cause: error,
  });
}
