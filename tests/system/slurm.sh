#!/usr/bin/env bash
# `mxl submit` against a real one-node Slurm, which lives in namespaces of its own and ends with this script.
# MXL names the program. Needs root or sudo.
set -euo pipefail
script=$(realpath "$0")
project=$(realpath "$(dirname "$script")/../..")
MXL=$(realpath "${MXL:-$project/target/release/mxl}")

if [ "${1:-}" != inside ]; then
    [ "$(id -u)" -eq 0 ] || exec sudo MXL="$MXL" "$script"
    "$project/.ci/apt" slurmctld slurmd slurm-client munge iproute2
    MXL=$MXL exec timeout 600 unshare --net --uts "$script" inside
fi

work=$(mktemp -d)
finish() {
    status=$?
    [ $status -eq 0 ] || tail -n 20 "$work"/*.log "$work"/*/mxl-store/slurm/*.log
    kill $(jobs -p) 2>/dev/null || true
    wait
    rm -rf "$work"
    exit $status
}
trap finish EXIT
cd "$work"
chmod 755 .

ip link set lo up
# Slurm's resolver wants an address besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
hostname localhost
(umask 077 && head -c 1024 /dev/urandom >munge.key)
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
mkdir state spool
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost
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
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

await() {
    for _ in $(seq 300); do
        if eval "$1"; then return; fi
        sleep 0.2
    done
    echo "gave up waiting for: $1"
    return 1
}
same_results() { cmp "$1/summary.json" whole/summary.json && cmp "$1/traces.csv" whole/traces.csv; }

await '[ -S munge.socket ]'
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
await '[ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]'

cat >m.yaml <<'YAML'
name: it's $(touch name-ran) "odd"
runs: 6
frames: 2000
network: {users: 3, rx_antennas: 3, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: iwf}, {kind: mxl0+, step: 2.0e-3, radius: 0.05}]
YAML
"$MXL" run m.yaml --out whole >/dev/null 2>&1

echo "-- odd names and paths stay text, and extra arguments reach sbatch"
odd='a b'\''c"d $(touch path-ran) `touch path-ran` 100%j;e'
"$MXL" submit m.yaml --shards 3 --out "$odd" --wait -- --comment=passed-on
same_results "$odd"
[ "$(find "$odd/mxl-store/slurm" -name '*.log' | wc -l)" -eq 4 ]
[ -z "$(find . -name '*-ran')" ]
[ "$(squeue --noheader --array --states all --format %k | grep -cx passed-on)" -eq 4 ]

echo "-- after a lost task, submitting again redoes only its runs"
"$MXL" submit m.yaml --shards 3 --out again -- --hold | tee submitted.txt
read -r array assembly <<<"$(grep -oE 'job (array )?[0-9]+' submitted.txt | grep -oE '[0-9]+' | xargs)"
scancel "${array}_1"
scontrol release "${array}_0,${array}_2,$assembly"
await '[ -z "$(squeue --noheader)" ]'
[ ! -e again/summary.json ]
rm again/mxl-store/slurm/*.log
"$MXL" submit m.yaml --shards 3 --out again --wait 2>tally.txt
grep '8 runs stored, 4 to compute' tally.txt
[ "$(cat again/mxl-store/slurm/*.log | grep -oE '[0-9]+ to compute' | sort | cut -d' ' -f1 | xargs)" = "0 0 0 4" ]
same_results again

echo "-- a job that sbatch refuses is a failure"
if "$MXL" submit m.yaml --shards 2 --out refused -- --partition=absent; then exit 1; fi
echo "Slurm: all passed"
