#!/usr/bin/env bash
# Compare runs on emulated arm64 with this machine's. Needs Debian 12 and qemu-user-static.
# Debian's arm64 Python and the aarch64 wheels are unpacked into .venv-arm; the system is untouched.
set -euo pipefail
cd "$(dirname "$0")/../.."
arm=$PWD/.venv-arm

if ! command -v qemu-aarch64-static >/dev/null; then
  echo "This needs qemu: apt-get install qemu-user-static" >&2
  exit 1
fi

if ! cmp -s requirements.lock "$arm/installed"; then
  rm -rf "$arm"
  mkdir -p "$arm"/apt/{lists,archives}/partial "$arm/root"
  touch "$arm/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
    -o "Dir::State=$arm/apt" -o "Dir::State::status=$arm/apt/status" -o "Dir::Cache=$arm/apt")
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends -y python3.11 libstdc++6
  for package in "$arm"/apt/archives/*.deb; do dpkg -x "$package" "$arm/root"; done
  .venv/bin/python -m pip install --quiet --target "$arm/packages" --constraint requirements.lock \
    --only-binary :all: --python-version 3.11 --platform manylinux_2_28_aarch64 \
    --platform manylinux_2_27_aarch64 --platform manylinux2014_aarch64 \
    dask numba psutil pydantic pyyaml scipy wrapt xarray zarr
  cp requirements.lock "$arm/installed"
fi

.venv/bin/python tests/arm/digests.py >"$arm/here.txt"
# Only the installed versions' metadata is read from .venv, which comes last.
PYTHONHOME=$arm/root/usr NUMBA_CACHE_DIR=$arm/kernels \
  PYTHONPATH=$PWD:$arm/packages:$(echo .venv/lib/*/site-packages) \
  qemu-aarch64-static -L "$arm/root" "$arm/root/usr/bin/python3.11" tests/arm/digests.py aarch64 |
  tee "$arm/there.txt"
diff "$arm/here.txt" "$arm/there.txt"
echo "$(wc -l <"$arm/there.txt") passed, 0 failed"
