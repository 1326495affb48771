#!/bin/sh
# Fuzzes the file parsers under AddressSanitizer and UndefinedBehaviorSanitizer. Needs clang.
# Usage: native/fuzz/run.sh [seconds, 600 by default]
set -eu
cd "$(dirname "$0")/../.."
out=build/fuzz
mkdir -p "$out/corpus"

sources=$(node native/sources.cjs io | grep -v -e writer -e sparsity)
# shellcheck disable=SC2086
${CXX:-clang++} -std=c++17 -O1 -g -Inative -D_GLIBCXX_ASSERTIONS \
  -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize-recover=all \
  native/fuzz/reader_fuzz.cpp $sources native/base/memory.cpp native/base/pages.cpp \
  native/base/interrupt.cpp \
  native/sparse/structure.cpp native/sparse/algebra.cpp native/parallel/thread_pool.cpp \
  -o "$out/reader_fuzz"

# Each sample is a seed as it is, and again under a line that picks options.
for sample in test/io/samples/*; do
  printf '%%abc\n' | cat - "$sample" >"$out/corpus/options-$(basename "$sample")"
done
"$out/reader_fuzz" "$out/corpus" test/io/samples -dict=native/fuzz/words.dict -max_len=4096 \
  -timeout=10 -max_total_time="${1:-600}" -artifact_prefix="$out/" -print_final_stats=1
