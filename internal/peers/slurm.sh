#!/usr/bin/env bash
# slurm.sh DIR COMMAND...: runs a command beside a private Slurm cluster of two nodes, whose files are in DIR.
# Start it in network, host-name and process namespaces of its own, so that all of it ends with the command.
set -euo pipefail
dir=$1
shift

hostname localhost
ip link set lo up
ip addr add 127.0.0.2/8 dev lo
mkdir -p "$dir"/{state,n1,n2}
head -c 1024 /dev/urandom >"$dir/munge.key"
chmod 600 "$dir/munge.key"
export SLURM_CONF=$dir/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$dir/munge.socket
StateSaveLocation=$dir/state
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdSpoolDir=$dir/%n
SlurmdPidFile=$dir/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
ReturnToService=2
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=1
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=1
PartitionName=all Nodes=n1,n2 Default=YES State=UP
PartitionName=closed Nodes=n1,n2 State=DOWN
CONF

await() {
	for _ in {1..300}; do
		"$@" 2>/dev/null && return
		sleep 0.2
	done
	tail -n 20 "$dir"/*.log >&2
	exit 1
}
both_idle() { [[ $(sinfo --noheader --partition=all --states=idle --format=%D) == 2 ]]; }

munged -F --force --key-file="$dir/munge.key" --socket="$dir/munge.socket" --pid-file="$dir/munge.pid" --seed-file="$dir/munge.seed" &>"$dir/munged.log" &
await test -S "$dir/munge.socket"
slurmctld -D &>"$dir/slurmctld.log" &
slurmd -D -N n1 &>"$dir/n1.log" &
slurmd -D -N n2 &>"$dir/n2.log" &
await both_idle
"$@"
