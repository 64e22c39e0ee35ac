#!/usr/bin/env bash
# Runs a sweep as shards under GNU parallel, then checks the certificates.
# Run it again after an interruption, and it resumes.
#
#   examples/parallel-sweep.sh 8 my-proofs --D 12..13 --quadrics --overdetermined
set -euo pipefail
shards=${1:?give the number of shards} folder=${2:?give a folder for the certificates}
shift 2
frob_check=${FROB_CHECK:-frob-check}

seq "$shards" | parallel --quote --halt now,fail=1 \
  "$frob_check" "$@" --threads 1 --shard "{}/$shards" --proofs "$folder" >/dev/null
"$frob_check" verify "$folder"
