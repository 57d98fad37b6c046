#!/usr/bin/env bash
# A one-node Slurm on loopback, to try `shoal run --profile slurm`. Run it as root, after
#   apt-get install --no-install-recommends slurmctld slurmd slurm-client munge
#
#   scripts/local-slurm.sh start | stop
#
# It refuses a machine that has a Slurm of its own, and `stop` removes all that `start` made.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

# Snakemake's executor drops SLURM_CONF within a job, so the file must be in the default place.
conf=/etc/slurm/slurm.conf
state=/run/shoal-slurm
mark="# Written by Shoal's local-slurm.sh"

fail() {
    echo "$1" >&2
    exit 1
}

is_running() {
    local pid
    pid=$(cat "$state/$1.pid" 2>/dev/null) && [[ $(cat "/proc/$pid/comm" 2>/dev/null) == "$1" ]] &&
        ! grep -q '^State:.*zombie' "/proc/$pid/status" 2>/dev/null
}

write_conf() {
    local node
    node=$(hostname -s)
    mkdir -p "$(dirname "$conf")"
    cat >"$conf" <<CONF
$mark
ClusterName=shoal
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.log
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=local Nodes=$node Default=YES MaxTime=INFINITE State=UP
CONF
}

start() {
    for program in munged slurmctld slurmd sbatch; do
        command -v "$program" >/dev/null || fail "$program is not installed."
    done
    is_running slurmctld && fail "It is running already."
    stop
    trap 'tail -n 5 "$state"/*.log >&2; stop' EXIT
    mkdir -p -m 755 "$state"
    (umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
    write_conf
    munged --key-file="$state/munge.key" --socket="$state/munge.socket" \
        --pid-file="$state/munged.pid" --log-file="$state/munged.log" --seed-file="$state/munge.seed"
    slurmctld </dev/null >/dev/null 2>&1
    slurmd </dev/null >/dev/null 2>&1
    for _ in $(seq 60); do
        if [[ $(sinfo --noheader --format=%t) == idle ]]; then
            trap - EXIT
            echo "Slurm is up. Stop it with: $0 stop"
            return
        fi
        sleep 0.5
    done
    fail "The node did not come up."
}

stop() {
    if is_running slurmctld; then
        scancel --partition=local || true
        for _ in $(seq 20); do
            [[ -z $(squeue --noheader) ]] && break
            sleep 0.5
        done
    fi
    for daemon in slurmd slurmctld munged; do
        is_running "$daemon" && kill "$(cat "$state/$daemon.pid")"
        for _ in $(seq 100); do
            is_running "$daemon" || break
            sleep 0.1
        done
    done
    rm -rf "$conf" "$state"
}

[[ $# == 1 && $1 =~ ^(start|stop)$ ]] || fail "Usage: $0 start | stop"
[[ $EUID == 0 ]] || fail "Slurm's daemons need root."
if [[ -e $conf && $(head -n 1 "$conf") != "$mark" ]] || { [[ ! -e $conf && -e /run/slurm/conf ]]; }; then
    fail "This machine has a Slurm of its own, which is left alone."
fi
"$1"
