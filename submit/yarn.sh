#!/usr/bin/env bash
# Runs a command on YARN. It needs SPARK_HOME and HADOOP_CONF_DIR, and Java 17 on the nodes.
#
#   submit/yarn.sh train network --input /data/train.parquet --model /models/net --layers 256,128
#
# Dynamic allocation is off so that networks can use the peer runner.
set -euo pipefail
root=$(dirname "$0")/..
: "${SPARK_HOME:?Set SPARK_HOME to a Spark distribution with YARN support.}"
# shellcheck source=submit/settings.sh
source "$root/submit/settings.sh"

exec "$root/submit/auxin" \
  --master yarn \
  --deploy-mode "${DEPLOY_MODE:-client}" \
  --num-executors "${EXECUTORS:-4}" \
  --executor-cores "${EXECUTOR_CORES:-4}" \
  --executor-memory "${EXECUTOR_MEMORY:-8g}" \
  --conf spark.dynamicAllocation.enabled=false \
  "${settings[@]}" \
  "$@"
