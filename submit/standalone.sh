#!/usr/bin/env bash
# Runs a command on a standalone Spark cluster, with the driver on this machine:
#
#   submit/standalone.sh spark://master:7077 train hash --input hdfs:///vectors --model hdfs:///model
#
# For a driver on the cluster, put the jar where every worker can read it, name it in AUXIN_JAR, and
# set DEPLOY_MODE=cluster.
set -euo pipefail
root=$(dirname "$0")/..

exec "$root/submit/auxin" \
  --master "${1:?Give the URL of the master, and then the command.}" \
  --deploy-mode "${DEPLOY_MODE:-client}" \
  --properties-file "$root/conf/spark-defaults.conf" \
  --driver-memory "${DRIVER_MEMORY:-2g}" \
  --executor-memory "${EXECUTOR_MEMORY:-4g}" \
  --conf spark.standalone.submit.waitAppCompletion=true \
  --conf spark.scheduler.minRegisteredResourcesRatio=1 \
  --total-executor-cores "${CORES:-8}" \
  "${@:2}"
