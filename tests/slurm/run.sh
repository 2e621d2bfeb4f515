#!/usr/bin/env bash
# Start a one-node Slurm on loopback, run the tests marked `slurm` on it, and remove it again.
# Needs root, and Debian's slurm-wlm and munge.
set -euo pipefail
cd "$(dirname "$0")/../.."

conf=/etc/slurm/slurm.conf # jobs do not inherit SLURM_CONF, so it has to be here
fail() { echo "make test-slurm: $1" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "needs root, to start Slurm."
command -v slurmctld munged >/dev/null || fail "needs Slurm: apt-get install slurm-wlm munge"
[ ! -e "$conf" ] || fail "$conf exists and is left alone. Use a machine without a Slurm of its own."

# With the plugin installed and no controller, every snakemake call waits. So it lives apart.
if [ ! .venv-slurm/installed -nt requirements.lock ]; then
  .venv/bin/python -m venv .venv-slurm
  .venv-slurm/bin/python -m pip install --quiet --constraint requirements.lock --editable '.[slurm]'
  touch .venv-slurm/installed
fi

state=$(mktemp -d)
chmod 755 "$state"
daemons=()
clean_up() {
  timeout 10 scancel --user root 2>/dev/null || true
  [ "${#daemons[@]}" = 0 ] || kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$conf" "$state"
}
trap clean_up EXIT

host=$(hostname -s)
mkdir -p /etc/slurm "$state/controller" "$state/node"
cat >"$conf" <<CONF
ClusterName=izhi
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
  --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S "$state/munge.socket" ] && break; sleep 0.1; done
for daemon in slurmctld slurmd; do
  "$daemon" -D >"$state/$daemon.log" 2>&1 &
  daemons+=($!)
done

is_ready() { [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]; }
for _ in $(seq 30); do is_ready && break; sleep 1; done
is_ready || { tail "$state"/*.log >&2; fail "Slurm did not start."; }

.venv/bin/pytest -m slurm tests/slurm
