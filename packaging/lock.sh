#!/usr/bin/env bash
# Remake the lock files from pyproject.toml. Needs uv; pass --upgrade for newer versions.
set -euo pipefail
cd "$(dirname "$0")/.."
compile() {
    uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
        --no-header --no-annotate "$@"
}
compile --all-extras -o packaging/ci.lock "$@"
compile --extra test -c packaging/ci.lock -o packaging/test.lock
compile -c packaging/ci.lock -o packaging/app.lock
compile --extra bundle -c packaging/ci.lock -o packaging/bundle.lock
