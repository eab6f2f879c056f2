#!/usr/bin/env bash
# `mxl submit` against a real one-node Slurm, which lives in namespaces of its own and ends with this script.
# MXL names the program, and MXL_WITH_PYTHON the command of the Python package. Needs root or sudo.
set -euo pipefail
script=$(realpath "$0")
project=$(realpath "$(dirname "$script")/../..")
MXL=$(realpath "${MXL:-$project/target/release/mxl}")
export MXL_WITH_PYTHON=${MXL_WITH_PYTHON:-$project/target/venv/bin/mxl}

if [ "${1:-}" != inside ]; then
    [ "$(id -u)" -eq 0 ] || exec sudo MXL="$MXL" MXL_WITH_PYTHON="$MXL_WITH_PYTHON" "$script"
    "$project/.ci/apt" slurmctld slurmd slurm-client slurmdbd mariadb-server munge iproute2 octave
    MXL=$MXL exec timeout 600 unshare --net --uts "$script" inside
fi

work=$(mktemp -d)
finish() {
    status=$?
    [ $status -eq 0 ] || tail -n 20 "$work"/*.log "$work"/*/mxl-store/slurm/*.log || true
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
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageEnforce=limits
AccountingStorageHost=localhost
AccountingStoragePass=$work/munge.socket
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
MaxArraySize=8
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
# `sbatch --clusters` asks a database for the clusters.
mariadb-install-db --no-defaults --user=root --datadir="$work/database" >database.log 2>&1
mariadbd --no-defaults --user=root --datadir="$work/database" --socket="$work/database.socket" \
    --pid-file="$work/database.pid" --bind-address=127.0.0.1 --skip-grant-tables >>database.log 2>&1 &
(umask 077 && cat >slurmdbd.conf) <<CONF
DbdHost=localhost
SlurmUser=root
AuthInfo=socket=$work/munge.socket
PidFile=$work/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
CONF
await '[ -S database.socket ]'
slurmdbd -D >slurmdbd.log 2>&1 &
await 'sacctmgr --noheader list cluster >/dev/null 2>&1'
mkdir other-state
sed -e 's/^ClusterName=.*/ClusterName=other/; s|/state$|/other-state|; s|slurmctld.pid|other.pid|' "$SLURM_CONF" >other.conf
printf 'SlurmctldPort=6917\nSlurmdPort=6918\n' >>other.conf
SLURM_CONF=$work/other.conf slurmctld -D >other.log 2>&1 &
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
await '[ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]'

cat >m.yaml <<'YAML'
name: it's $(touch name-ran) `odd`
runs: 6
frames: 2000
network: {users: 3, rx_antennas: 3, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: iwf}, {kind: mxl0+, step: 2.0e-3, radius: 0.05}]
YAML
"$MXL" run m.yaml --out whole >whole.log 2>&1

echo "-- odd names and paths stay text, and extra arguments reach sbatch"
odd='a b'\''c"d $(touch path-ran) `touch path-ran` 100%j;e'
"$MXL" submit m.yaml --shards 3 --out "$odd" --wait -- --comment=passed-on
same_results "$odd"
[ "$(find "$odd/mxl-store/slurm" -name '*.log' | wc -l)" -eq 4 ]
[ -z "$(find . -name '*-ran')" ]
[ "$(squeue --noheader --array --states all --format %k | grep -cx passed-on)" -eq 4 ]

echo "-- tuning runs before the main array, which then tunes nothing"
tuned=(--set 'algorithms.1={kind: mxl0+, tuning: best, sweep: {noise: [0, 0.01, 0.1]}}')
"$MXL" run m.yaml --out tuned-here "${tuned[@]}" >/dev/null 2>&1
"$MXL" submit m.yaml --shards 2 --out tuned --wait "${tuned[@]}"
cmp tuned/summary.json tuned-here/summary.json
cmp tuned/traces.csv tuned-here/traces.csv
[ "$(cat tuned/mxl-store/slurm/*.log | grep -oE '[0-9]+ to do' | sort | cut -d' ' -f1 | xargs)" = "0 0 0 1 2" ]

echo "-- a Python class and a program run in the shards, from whatever folder, and the assembly computes nothing"
cp "$project/examples/spsa.m" .
cat >'my learner.py' <<'PYTHON'
import mxl
def probing(antennas, seed, step):
    return mxl.Learner("mxl0+", antennas, seed, step=step, radius=0.05)
PYTHON
own=(--set frames=100 --learner 'class=my learner.py:probing' --learner-command "spsa=octave-cli --no-history 'spsa.m'"
    --set 'algorithms.0={kind: custom, name: class, tuning: {runs: 2, search: {options.step: [0.001, 0.01]}}}'
    --set 'algorithms.1={kind: custom, name: spsa, options: {step: 0.03, radius: 0.02}}')
"$MXL_WITH_PYTHON" run m.yaml --out own-here "${own[@]}" >/dev/null 2>&1
"$MXL_WITH_PYTHON" submit m.yaml --shards 2 --out own --wait "${own[@]}" --learner-files 'spsa=*.m' -- --chdir=/
cmp own/traces.csv own-here/traces.csv
grep '12 runs stored, 0 to compute' own/mxl-store/slurm/*.log

echo "-- without its files, a program runs in the assembly"
"$MXL_WITH_PYTHON" submit m.yaml --shards 2 --out undeclared --wait "${own[@]}"
cmp undeclared/traces.csv own-here/traces.csv
grep '6 runs stored, 6 to compute' undeclared/mxl-store/slurm/*.log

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

echo "-- a throttle, as an option or in the environment, leaves the assembly one job"
"$MXL" submit m.yaml --shards 4 --out throttled --wait -- --array=0-3%2 --comment=throttled
SBATCH_ARRAY_INX=0-3%1 "$MXL" submit m.yaml --shards 4 --out 'back\slash' --wait -- --comment=throttled
[ "$(squeue --noheader --array --states all --format %k | grep -cx throttled)" -eq 10 ]

echo "-- a backslash in the folder's name leaves each job its log"
same_results 'back\slash'
[ "$(find 'back\slash/mxl-store/slurm' -name '[0-9]*.log' -size +0 | wc -l)" -eq 5 ]

echo "-- a shard that cannot write holds the assembly back"
mkdir -p blocked/mxl-store
touch blocked/mxl-store/v1
if "$MXL" submit m.yaml --shards 2 --out blocked --wait; then exit 1; fi
await '[ -z "$(squeue --noheader)" ]'
[ "$(grep -l 'cannot write' blocked/mxl-store/slurm/*_*.log | wc -l)" -eq 2 ]
[ "$(find blocked -name '*.log' | wc -l)" -eq 2 ]

echo "-- there are no more shards than runs, and MaxArraySize is named"
"$MXL" submit m.yaml --shards 1002 --set runs=2 --out few --wait | grep 'of 4 shards'
if "$MXL" submit m.yaml --shards 9 --out many 2>many.txt; then exit 1; fi
grep 'MaxArraySize allows at most 8' many.txt

echo "-- with a choice of clusters, the assembly follows the array"
"$MXL" submit m.yaml --shards 2 --out chosen -- --clusters=other,test --hold 2>chosen.txt
# The other cluster has no node, and sbatch says so for each job that is offered to it.
[ "$(grep -c 'cluster other' chosen.txt)" -le 1 ]
for cluster in test other; do squeue --noheader --clusters $cluster --states PD --format %j | grep -c ^mxl- || true; done >counts.txt
[ "$(sort counts.txt | xargs)" = "0 2" ]

echo "-- a job that sbatch refuses is a failure"
if "$MXL" submit m.yaml --shards 2 --out refused -- --partition=absent; then exit 1; fi

echo "-- with --quiet, the assembly still follows the array"
"$MXL" submit m.yaml --shards 2 --out quiet --wait -- --quiet
same_results quiet

echo "-- at MaxSubmitJobs, a refused array names --shards, and a refused assembly says how to finish"
scancel --me
await '[ -z "$(squeue --noheader)" ]'
sacctmgr --immediate modify user root set MaxSubmitJobs=2 >/dev/null
await 'scontrol show assoc_mgr users=root flags=assoc | grep -q "MaxSubmitJobs=2"'
if "$MXL" submit m.yaml --shards 3 --out limited 2>limited.txt; then exit 1; fi
grep 'give fewer --shards' limited.txt
if "$MXL" submit m.yaml --shards 2 --out limited -- --hold 2>limited.txt; then exit 1; fi
scontrol release "$(sed -n 's/^Job array \([0-9]*\) still runs.*/\1/p' limited.txt)"
await '[ -z "$(squeue --noheader)" ]'
eval "\"\$MXL\" $(sed -n 's/^mxl run /run /p' limited.txt)" 2>&1 | grep '12 runs stored, 0 to compute'
same_results limited
echo "Slurm: all passed"
