#!/usr/bin/env bash
# Run the benchmark on a private single-node SLURM, kill one of its jobs and resume. Then run it
# locally, and compare the numbers.
#
#   sudo scripts/check_slurm.sh [Snakemake's arguments; default: those of check_slurm.yaml]
#
# Needs SLURM and MUNGE (Debian: slurmctld slurmd slurm-client munge iproute2) and the slurm extra.
# The daemons live in a network namespace of their own, and are stopped at the end.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
export PYTHON=${PYTHON:-$root/.venv/bin/python} PATH=$PATH:/usr/sbin:/sbin
fail() { echo "Error: $*" >&2; exit 1; }

if [[ -z ${PRIVATE_NETWORK:-} ]]; then
    [[ $EUID == 0 ]] || fail "slurmd needs root: run this with sudo"
    for program in munged slurmctld slurmd sbatch ip unshare; do
        command -v $program >/dev/null || fail "$program is not installed"
    done
    PRIVATE_NETWORK=1 exec unshare --net --uts "$0" "$@"
fi
[[ $# -gt 0 ]] || set -- --configfile "$root/scripts/check_slurm.yaml"
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # SLURM resolves no name while 127.0.0.1 is the only address

work=$(mktemp -d) daemons=()
stop() {
    timeout 2 scancel --user root 2>/dev/null || true
    for _ in {1..30}; do [[ -n $(timeout 2 squeue --noheader 2>/dev/null) ]] && sleep 1 || break; done
    for pid in "${daemons[@]}"; do kill "$pid" 2>/dev/null && wait "$pid" || true; done
    echo "The daemons are stopped. Logs and results are in $work"
}
chmod 755 "$work"
mkdir "$work"/{bin,state,spool,cluster,local}
export SLURM_CONF=$work/slurm.conf
trap stop EXIT
cat >"$SLURM_CONF" <<EOF
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
AccountingStorageType=accounting_storage/none
JobCompType=jobcomp/filetxt
JobCompLoc=$work/jobs.txt
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc --all) RealMemory=$(awk '/MemTotal/ {print int($2 / 1100)}' /proc/meminfo)
PartitionName=debug Nodes=ALL Default=YES State=UP
EOF
# Snakemake clears SLURM_CONF before it calls srun.
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$work/bin/srun"
chmod +x "$work/bin/srun"
PATH=$work/bin:$PATH

start() {
    "$@" >"$work/$1.log" 2>&1 &
    daemons=($! "${daemons[@]}")
}
await() {
    for _ in {1..60}; do "$@" >/dev/null 2>&1 && return || sleep 0.5; done
    fail "SLURM did not start: see the logs"
}
idle() { [[ $(timeout 1 sinfo --noheader --format %t) == idle ]]; }
(umask 077 && head -c 1024 /dev/urandom >"$work/munge.key")
start munged --foreground --socket "$work/munge.socket" --key-file "$work/munge.key" \
    --pid-file "$work/munged.pid" --seed-file "$work/munged.seed"
await test -S "$work/munge.socket"
start slurmctld -D
start slurmd -D
await idle

bench() { (cd "$work/$1" && "$PYTHON" -m fourier_edges bench "${@:2}") >"$work/$1.log" 2>&1 || fail "see $work/$1.log"; }
echo "Running on SLURM; follow $work/cluster.log"
# There is no accounting database here, so the status comes from squeue.
slurm=(--slurm --slurm-status-command squeue --slurm-no-account
    --slurm-init-seconds-before-status-checks 3 --seconds-between-status-checks 3 "$@")
kill_a_solve() {
    until compgen -G "$work/cluster/data/solutions/*" >/dev/null &&
        job=$(squeue --noheader --states RUNNING --format '%i %k' | awk '/solve/ {print $1; exit}') &&
        [[ -n $job ]]; do sleep 0.2; done
    scancel --full --signal KILL "$job"
    echo "Killed job $job"
}
kill_a_solve &
daemons=($! "${daemons[@]}")
if (bench cluster "${slurm[@]}" --retries 0) 2>/dev/null; then fail "the killed job went unnoticed"; fi
mv "$work"/{cluster,killed}.log
echo "The run failed, as it should without retries. Resuming"
bench cluster "${slurm[@]}"
echo "SLURM completed $(grep -c JobState=COMPLETED "$work/jobs.txt") of $(wc -l <"$work/jobs.txt") jobs. Running locally"
bench local --cores all "$@"
"$PYTHON" -m fourier_edges report "$work"/{local,cluster} --out "$work/changes/index.html" |
    grep identical || fail "the numbers differ: see $work/changes/index.html"
