name: CI

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:

permissions:
  contents: read

jobs:
  # Each job tests the very binary that goes into the package.
  desktop:
    name: ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel, windows-2025, windows-11-arm]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci --ignore-scripts
      - run: npm run prebuildify
      - run: node scripts/build.mjs library tools
      - run: npx vitest run
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.runner }}
          path: prebuilds

  # AlmaLinux 8 has glibc 2.28, the floor of Node's own binaries.
  linux:
    name: ${{ matrix.runner }}, ${{ matrix.libc }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        libc: [glibc, musl]
        include:
          - libc: glibc
            image: almalinux:8
            tools: >-
              dnf -y module enable nodejs:20 &&
              dnf -y install nodejs nodejs-devel npm gcc-toolset-12 make python3.11 &&
              . /opt/rh/gcc-toolset-12/enable && export PYTHON=python3.11
          - libc: musl
            image: node:20-alpine
            tools: apk add g++ make python3
    steps:
      - uses: actions/checkout@v4
      - name: Build and test in ${{ matrix.image }}
        run: >-
          docker run --rm --volume "$PWD:/repo" --workdir /repo ${{ matrix.image }} sh -c '
          ${{ matrix.tools }} &&
          npm ci --ignore-scripts &&
          npm run prebuildify -- --glibc 2.28 &&
          node scripts/build.mjs library tools &&
          npx vitest run'
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.runner }}-${{ matrix.libc }}
          path: prebuilds

  checks:
    name: ${{ matrix.script }}
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        script: [typecheck, lint, 'check:cmake', 'check:git', 'test:asan', 'test:tsan']
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci --ignore-scripts
      - run: npm run ${{ matrix.script }}

  # The jobs above run every test, the long ones included. This one adds MPI and counts the lines.
  coverage:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: sudo apt-get update && sudo apt-get install -y libopenmpi-dev openmpi-bin
      - run: npm ci --ignore-scripts
      - run: npm run coverage
      - uses: actions/upload-artifact@v4
        with:
          name: coverage
          path: coverage

  package:
    needs: [desktop, linux]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci --ignore-scripts
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuild-*
          path: prebuilds
          merge-multiple: true
      - run: node scripts/build.mjs library
      # `prepare` would put this runner's own build in place of the portable one.
      - run: npm pkg delete scripts.prepare && npm pack
      - run: node scripts/checks/tarball.mjs skewsolve-*.tgz
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: skewsolve-*.tgz
