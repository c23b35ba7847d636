#!/bin/sh
# Installs the Debian packages that are missing, or lists them where there is no apt.
# Usage: tools/deps.sh [GOAL...]. Some of make's goals need more than a build and its tests do; so do `browser`
# and `clients`.
set -eu

packages="gcc libc6-dev binutils pkg-config libfftw3-dev liblapacke-dev libopenblas-openmp-dev libjansson-dev libgsl-dev
    libsleef-dev librandom123-dev libopenmpi-dev openmpi-bin gnuplot-nox libcunit1-dev python3 gfortran"
browser="chromium chromium-driver"
clients="python3-ase lammps"
arm=
[ ! -d /usr/lib/x86_64-linux-gnu ] || arm="gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
for goal in "$@"; do
    case $goal in
    lint | format) packages="$packages clang-format clang-tidy libomp-dev flake8" ;;
    fuzz*) packages="$packages clang libclang-rt-dev libomp-dev" ;;
    deb) packages="$packages dpkg-dev" ;;
    browser) packages="$packages $browser" ;;
    clients) packages="$packages $clients xtb" ;;
    # In CI a test whose tool is missing fails; elsewhere it is skipped.
    test | sanitize) [ "${CI:-}" != true ] || packages="$packages $browser $clients $arm dpkg-dev groff-base" ;;
    esac
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "There is no apt here. Make sure that you have what Debian calls:"
    printf '    %s\n' $packages
    exit 0
fi

missing=
for package in $packages; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Packages are missing, and there is no sudo. As root, run: apt-get install$missing" >&2
        exit 1
    fi
    as_root=sudo
fi

echo "Installing:$missing"
apt="$as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120"
$apt update || echo "Some package lists could not be fetched; going on with the others." >&2
$apt install -y --no-install-recommends $missing
