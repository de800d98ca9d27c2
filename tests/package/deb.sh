#!/usr/bin/env bash
# The command's package needs run-time libraries and a font, and nothing that conflicts with ParaView.
# shellcheck source=tests/package/common.sh
source "$(dirname "$0")/common.sh"

if ! dpkg-query --show dpkg-dev libhwy-dev >/dev/null 2>&1; then
  echo "Skipped: the libraries here do not come from Debian's packages."
  exit 77
fi

cpack -G DEB --config "$BUILD/CPackConfig.cmake" -B "$scratch"
depends=$(dpkg-deb --field topopt-deflate_"$VERSION"_*.deb Depends)
for package in libcholmod libvtk9 libcairo2 fonts-dejavu-core; do expect_match "$depends" $package; done
expect_no_match "$depends" '-dev|python|petsc|mpi|ipopt'
expect_match "$(dpkg-deb --field topopt-deflate_"$VERSION"_*.deb Maintainer)" '^[^<>]+ <[^<>@]+@[^<>@]+>$'

files=$(dpkg-deb --contents topopt-deflate_"$VERSION"_*.deb)
for file in bin/topopt-deflate share/man/man1/topopt-deflate.1.gz share/doc/topopt-deflate/copyright; do
  expect_match "$files" "\\./usr/$file\$"
done
expect_match "$(dpkg-deb --contents libtopopt-deflate-dev_*.deb)" 'topopt_deflate-config\.cmake$'

# The module works from its package alone, and does not load IPOPT, whose licence does not go with CHOLMOD's.
if [[ -n ${PYTHON:-} ]]; then
  depends=$(dpkg-deb --field python3-topopt-deflate_*.deb Depends)
  for package in libcholmod libvtk9 python3-numpy; do expect_match "$depends" $package; done
  expect_no_match "$depends" '-dev|petsc|mpi|ipopt'
  dpkg-deb --extract python3-topopt-deflate_*.deb root
  [[ -f root/usr/lib/python3/dist-packages/topopt_deflate/py.typed ]] || fail "the package has no py.typed"
  PYTHONPATH=root/usr/lib/python3/dist-packages "$PYTHON" -c \
    'import topopt_deflate as td; assert td.find_designs(td.mbb(45, 15), iters=0).best.status == "local_optimum"'
fi

# dpkg refuses a file that is in two packages.
twice=$(for package in *.deb; do dpkg-deb --fsys-tarfile "$package" | tar -t; done | grep -v '/$' | sort | uniq -d)
[[ -z $twice ]] || fail "in two packages: $twice"
