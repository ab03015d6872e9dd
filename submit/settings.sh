#!/usr/bin/env bash
# Sourced by the scripts beside it. It fills the array "settings" with a --conf for each line of
# conf/spark-defaults.conf that the site's own defaults leave open. A --properties-file would
# replace the site's file, and its security settings with it.

settings=()
site_defaults=${SPARK_CONF_DIR:-${SPARK_HOME:-}/conf}/spark-defaults.conf

site_sets() {
  grep -Eqs "^[[:space:]]*${1//./\\.}([[:space:]=:]|\$)" "$site_defaults"
}

# Usage: unless_site_sets KEY VALUE
unless_site_sets() {
  site_sets "$1" || settings+=(--conf "$1=$2")
}

# The driver's memory in that file is for local mode, and as a --conf it would beat --driver-memory.
while read -r key value; do
  [[ -z $key || $key == \#* || $key == spark.driver.memory ]] || unless_site_sets "$key" "$value"
done <"$(dirname "${BASH_SOURCE[0]}")/../conf/spark-defaults.conf"

# OpenBLAS and the sockets work outside the heap, where Spark leaves a tenth of it by default.
unless_site_sets spark.executor.memoryOverheadFactor 0.25
settings+=(--conf spark.scheduler.minRegisteredResourcesRatio=1)

# Runs a command whose driver is on the cluster, and puts Spark's log of that run into "logged".
# spark-submit exits with 0 however such a driver ended, and says how only there.
run_logged() {
  export AUXIN_LOG=${AUXIN_LOG:-$(mktemp "${TMPDIR:-/tmp}/auxin-XXXXXX")}
  touch "$AUXIN_LOG"
  local earlier
  earlier=$(wc -l <"$AUXIN_LOG")
  "$@"
  # shellcheck disable=SC2034
  logged=$(tail -n "+$((earlier + 1))" "$AUXIN_LOG")
}
