// npm's install step. node-gyp-build keeps a binary that loads, and otherwise builds from source.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { preferLocalHeaders, root } from './commands.mjs';

// In a clone `prepare` comes next, and builds only what is out of date.
const isClone = existsSync(join(root, 'scripts', 'build.mjs'));

if (!isClone) {
  preferLocalHeaders();
  const installer = createRequire(import.meta.url).resolve('node-gyp-build/bin.js');
  const env = { JOBS: 'max', ...process.env };
  const { status } = spawnSync(process.execPath, [installer], { cwd: root, stdio: 'inherit', env });
  if (status !== 0) {
    console.error(
      `\nskewsolve has no prebuilt binary that loads on this ${process.platform}-${process.arch} ` +
        'system, and building one failed.\nInstall a C++17 compiler, make and Python 3, then ' +
        'install again:\n' +
        '  Debian, Ubuntu   apt install g++ make python3\n' +
        '  Alpine           apk add g++ make python3\n' +
        '  macOS            xcode-select --install\n' +
        "  Windows          Visual Studio's C++ build tools, and Python",
    );
    process.exitCode = 1;
  }
}
