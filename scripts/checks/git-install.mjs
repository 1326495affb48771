// Installs this repository's HEAD from a git+file URL, which builds it from source.
import { pathToFileURL } from 'node:url';
import { capture, root, run } from '../commands.mjs';
import { Consumer, temporaryFolder } from './consumer.mjs';

// A clone of its own also serves where this checkout is a worktree or has a detached HEAD.
const repository = temporaryFolder();
run('git', ['clone', '--quiet', '--bare', root, repository]);
const commit = capture('git', ['rev-parse', 'HEAD']).trim();

const consumer = new Consumer();
consumer.install(`git+${pathToFileURL(repository).href}#${commit}`);
consumer.assertSolves();
