#!/usr/bin/env bash
# Usage: exports_test.sh LIBRARY HEADER
set -euo pipefail
exported=$(nm -D --defined-only "$1" | awk '$3 != "swb_0" { sub(/@.*/, "", $3); print $3 }' | sort)
declared=$(sed -n 's/^SWB_API .*[ *]\(swb_[a-z_]*\)(.*/\1/p' "$2" | sort)
diff <(echo "$declared") <(echo "$exported")
