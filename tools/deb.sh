#!/bin/sh
# Packs what `make install` put in FOLDER/debian/ringhop, and leaves the package beside FOLDER.
# Usage: tools/deb.sh FOLDER VERSION MAINTAINER
set -eu
umask 022
cd "$1"
version=$2 maintainer=$3 tree=debian/ringhop

strip --strip-unneeded $tree/usr/bin/* $tree/usr/lib/*/libringhop.so."$version"
strip --strip-debug $tree/usr/lib/*/libringhop.a
gzip -9n $tree/usr/share/man/man1/*

# Only a rank of an MPI job loads the MPI module, so what that needs is recommended and not required.
# OpenBLAS and LAPACKE are loaded and not linked. Of Debian's builds of OpenBLAS, that for OpenMP shares our threads.
: > debian/control
mkdir -p $tree/DEBIAN
depends=$(dpkg-shlibdeps -O --warnings=0 $tree/usr/bin/* | sed 's/^shlibs:Depends=//')
[ -n "$depends" ]
cat > $tree/DEBIAN/control <<END
Package: ringhop
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: $maintainer
Installed-Size: $(du -sk $tree/usr | cut -f1)
Depends: $depends, libopenblas0-openmp, liblapacke
Recommends: gnuplot-nox | gnuplot, openmpi-bin
Section: science
Priority: optional
Description: quantum thermal averages on coupled electronic surfaces
 An exact grid solver, a path-integral sampler with surface hopping, and a
 tool that says whether they agree; with the library and its header.
END
echo "activate-noawait ldconfig" > $tree/DEBIAN/triggers
chmod -R u+rwX,go=rX,g-s $tree
dpkg-deb --root-owner-group -Zgzip --build $tree "$(dirname "$PWD")"
