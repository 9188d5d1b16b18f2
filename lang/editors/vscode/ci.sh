#!/bin/sh
# Installs the extension's tools, packages it as idx.vsix, then lints and type-checks it.
set -eu
cd "$(dirname "$0")"
npm run package
npm run lint
npm run typecheck
