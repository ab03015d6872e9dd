#!/usr/bin/env bash
# Runs a command on a standalone Spark cluster, with the driver on this machine:
#
#   submit/standalone.sh spark://master:7077 train hash --input hdfs:///vectors --model hdfs:///model
#
# For a driver on the cluster, put the jar where every worker can read it, name it in AUXIN_JAR, and
# set DEPLOY_MODE=cluster.
set -euo pipefail
root=$(dirname "$0")/..
# shellcheck source=submit/settings.sh
source "$root/submit/settings.sh"

job=("$root/submit/auxin"
  --master "${1:?Give the URL of the master, and then the command.}"
  --deploy-mode "${DEPLOY_MODE:-client}"
  --driver-memory "${DRIVER_MEMORY:-2g}"
  --executor-memory "${EXECUTOR_MEMORY:-4g}"
  --total-executor-cores "${CORES:-8}"
  "${settings[@]}")
[[ ${DEPLOY_MODE:-client} == cluster ]] || exec "${job[@]}" "${@:2}"

# Spark's REST client does not wait for the driver (SPARK-56539).
run_logged "${job[@]}" --conf spark.standalone.submit.waitAppCompletion=true \
  --conf spark.master.rest.enabled=false "${@:2}"
ending=$(grep -Eo 'driver-[0-9-]+ is [A-Z]+' <<<"$logged" | tail -n 1) || true
if [[ -n $ending && $ending != *FINISHED ]]; then
  echo "auxin: The job failed: $ending. Its messages are in that driver's log on its worker." >&2
  exit 1
fi
