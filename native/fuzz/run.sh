#!/bin/sh
# Fuzzes the file parsers and the loader of factorizations under AddressSanitizer and
# UndefinedBehaviorSanitizer. Needs clang.
# Usage: native/fuzz/run.sh [seconds for each, 600 by default]
set -eu
cd "$(dirname "$0")/../.."
out=build/fuzz
mkdir -p "$out/objects" "$out/reader" "$out/factor"

compiler="${CXX:-clang++} -std=c++17 -O1 -g -Inative -D_GLIBCXX_ASSERTIONS -Wno-psabi
  -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow -fno-sanitize-recover=all"
for source in $(node native/sources.cjs base parallel kernels sparse ordering factor io); do
  $compiler -c "$source" -o "$out/objects/$(echo "$source" | tr / -).o"
done

# Each sample is a seed as it is, and again under a line that picks options.
for sample in test/io/samples/*; do
  printf '%%abc\n' | cat - "$sample" >"$out/reader/options-$(basename "$sample")"
done

seconds=${1:-600}
fuzz() {
  target=$1
  shift
  $compiler -fsanitize=fuzzer "native/fuzz/${target}_fuzz.cpp" "$out"/objects/*.o -o "$out/${target}_fuzz"
  "$out/${target}_fuzz" "$out/$target" "$@" -timeout=10 -max_total_time="$seconds" \
    -artifact_prefix="$out/" -print_final_stats=1
}
fuzz reader test/io/samples -dict=native/fuzz/words.dict -max_len=4096
fuzz factor test/factorizations/saved
