#!/usr/bin/env bash
# Runs a command on Kubernetes, from an image that is Spark's own plus /opt/auxin/auxin.jar:
#
#   IMAGE=my-spark:auxin submit/kubernetes.sh k8s://https://api-server:6443 \
#     train hash --input s3a://bucket/vectors --model s3a://bucket/model
#
# The image needs Java 17 and glibc, and its service account must be allowed to start pods.
set -euo pipefail
root=$(dirname "$0")/..
: "${SPARK_HOME:?Set SPARK_HOME to a Spark distribution with Kubernetes support.}"
# shellcheck source=submit/settings.sh
source "$root/submit/settings.sh"

export AUXIN_JAR=local:///opt/auxin/auxin.jar
run_logged "$root/submit/auxin" \
  --master "${1:?Give the k8s:// URL of the cluster, and then the command.}" \
  --deploy-mode cluster \
  --conf spark.kubernetes.container.image="${IMAGE:?Set IMAGE to the container image.}" \
  --conf spark.kubernetes.authenticate.driver.serviceAccountName="${SERVICE_ACCOUNT:-spark}" \
  --conf spark.executor.instances="${EXECUTORS:-4}" \
  --conf spark.executor.cores="${EXECUTOR_CORES:-4}" \
  --conf spark.executor.memory="${EXECUTOR_MEMORY:-8g}" \
  --conf spark.driver.memory="${DRIVER_MEMORY:-2g}" \
  --conf spark.kubernetes.submission.waitAppCompletion=true \
  "${settings[@]}" \
  "${@:2}"

# Help and the version are answered here, with no pod. A pod that was deleted has no last phase.
phase=$(grep -Eo 'phase: [A-Za-z]+' <<<"$logged" | tail -n 1) || true
code=$(grep -Eo 'exit code: [0-9]+' <<<"$logged" | tail -n 1) || true
if [[ -n $phase && $phase != *Succeeded ]]; then
  echo "auxin: The job failed: its driver's pod ended in $phase${code:+, $code}. Its messages are in that pod's log." >&2
  [[ $code == *': 2' ]] && exit 2 || exit 1
fi
