#!/usr/bin/env bash
# Install what is missing on Debian or Ubuntu: `setup.sh run` for the product, `setup.sh dev` for its checks too.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(qgis python3-qgis python3-numpy python3-scipy python3-matplotlib python3-geopandas
          python3-shapely python3-pyproj python3-rasterio python3-gdal proj-bin fonts-dejavu-core)
if [[ $1 == dev ]]; then
  packages+=(python3-venv python3-pytest python3-hypothesis git xvfb xauth poppler-utils
             qpdf libreoffice-writer)
fi

missing=()
for package in "${packages[@]}"; do
  [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
if ((${#missing[@]})); then
  echo "Installing ${missing[*]}"
  root=()
  ((EUID == 0)) || root=(sudo)
  "${root[@]}" apt-get update -qq
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "${missing[@]}" >/dev/null
fi

if [[ $1 == dev ]] && ! cmp -s requirements-dev.txt .venv/installed.txt; then
  # QGIS's bindings belong to the system's Python, and are built against its numpy: pip must leave that alone.
  /usr/bin/python3 -m venv --system-site-packages .venv
  /usr/bin/python3 -c 'from importlib.metadata import version
for name in "numpy scipy matplotlib shapely pyproj pandas".split():
    print(f"{name}=={version(name)}")' >.venv/constraints.txt
  .venv/bin/python -m pip install -q -c .venv/constraints.txt -r requirements-dev.txt
  cp requirements-dev.txt .venv/installed.txt
fi
