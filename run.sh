#!/usr/bin/env bash
# Installs the packages that are missing, builds buffon, and then runs studies, tests or the benchmark.
set -euo pipefail

usage() {
    cat <<'TEXT'
usage: ./run.sh [STUDY... [OPTION...]]  run the t-test study, or these; options go to `buffon run`
       ./run.sh --test                  run the tests
       ./run.sh --test-all              also those that need R, Python, LaTeX, a browser or Slurm
       ./run.sh --bench                 time buffon beside C, NumPy and R
TEXT
}

root=$(dirname "$(realpath "$0")")
build=$root/build
jobs=$(nproc)

for_building=(gcc libc6-dev make cmake pkg-config libsqlite3-dev libcjson-dev libglib2.0-dev r-mathlib libgsl-dev
    libsleef-dev librandom123-dev libcsv-dev gnuplot-nox fonts-dejavu-core)
for_tests=(libcunit1-dev sqlite3)
for_outside_tests=(python3-jsonschema python3-pandas r-cran-rsqlite r-base-core r-cran-mass python3 chromium texlive-latex-base texlive-latex-recommended poppler-utils
    locales munge slurmctld slurmd slurm-client iproute2 hostname)
for_benchmark=(r-base-core r-cran-boot r-cran-mcmc python3 python3-numpy python3-scipy)

is_installed() {
    if [ "$1" = gnuplot-nox ] && command -v gnuplot >/dev/null; then return; fi
    dpkg-query --show --showformat='${Status} ${Package} ${Provides} \n' 2>/dev/null |
        grep -E "^install ok installed (.* )?${1//./\\.}[ ,]" >/dev/null
}

# without_daemons 'PACKAGES' COMMAND...: Debian starts a daemon when it installs one, and at every boot. The Slurm test
# starts its own in a namespace, so those that the command installs are kept from both. Uses the caller's as_root.
without_daemons() (
    policy=/usr/sbin/policy-rc.d
    mapfile -t daemons < <(tr ' ' '\n' <<<"$1" | grep -xE 'munge|slurmctld|slurmd')
    if [ ${#daemons[@]} != 0 ] && [ ! -e $policy ]; then
        trap '"${as_root[@]}" rm -f $policy' EXIT
        printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install -m 755 /dev/stdin $policy
    fi
    "${@:2}"
    for daemon in "${daemons[@]}"; do
        "${as_root[@]}" update-rc.d "$daemon" disable
        # The machine's own policy may have let it start.
        "${as_root[@]}" invoke-rc.d --quiet "$daemon" stop || true
    done
)

install_packages() {
    local package missing=() as_root=()
    if ! command -v apt-get >/dev/null; then
        echo "Without apt-get, please install the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do is_installed "$package" || missing+=("$package"); done
    if [ ${#missing[@]} = 0 ]; then return; fi
    if [ "$(id -u)" != 0 ]; then as_root=(sudo); fi
    echo "Installing ${missing[*]}${as_root:+ (with sudo)}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    without_daemons "${missing[*]}" \
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# build_with TESTS: TESTS is ON or OFF. The compiler's output is shown only if the build fails.
build_with() {
    echo "Building in $build" >&2
    mkdir -p "$build"
    { cmake -S "$root" -B "$build" -DBUFFON_TESTS="$1" && cmake --build "$build" --parallel "$jobs"; } \
        >"$build/build.log" 2>&1 || {
        cat "$build/build.log" >&2
        exit 3
    }
}

run_tests() {
    build_with ON
    cd "$build"
    ctest --parallel "$jobs" --output-on-failure --no-tests=error --timeout 600 "$@"
}

case ${1:-} in
-h | --help) usage ;;
--test)
    install_packages "${for_building[@]}" "${for_tests[@]}"
    run_tests --exclude-regex '^outside\.' "${@:2}"
    ;;
--test-all)
    install_packages "${for_building[@]}" "${for_tests[@]}" "${for_outside_tests[@]}"
    run_tests "${@:2}"
    ;;
--bench)
    install_packages "${for_building[@]}" "${for_benchmark[@]}"
    build_with OFF
    /usr/bin/python3 "$root/tests/bench/bench.py" "$build/buffon" "${@:2}"
    ;;
*)
    install_packages "${for_building[@]}"
    build_with OFF
    if [ $# = 0 ]; then set -- "$root/studies/inference/t-test-size.json"; fi
    "$build/buffon" run "$@"
    ;;
esac
