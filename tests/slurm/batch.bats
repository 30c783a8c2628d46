#!/usr/bin/env bats
# sdql-batch on a real Slurm. The tests share it, and run side by side, as they mostly wait for it.

load ../tools/helper
load ../tools/parts

CLUSTER=$BATS_TEST_DIRNAME/cluster

setup_file() {
    unshare --net --uts --pid --mount-proc --fork true || return 0
    "$CLUSTER" start "$BATS_FILE_TMPDIR"
}

teardown_file() {
    "$CLUSTER" stop "$BATS_FILE_TMPDIR"
}

setup() {
    [[ -e $BATS_FILE_TMPDIR/started ]] || skip 'the cluster needs root, and namespaces'
    cd "$BATS_TEST_TMPDIR" || return
    make_spy
    write_mean
}

on_cluster() {
    "$CLUSTER" run "$BATS_FILE_TMPDIR" "$@"
}

batch() {
    on_cluster timeout 100 spy/sdql-batch --slurm "$@"
}

has_no_jobs() {
    [[ $(on_cluster squeue --format %Z) != *"$PWD/"* ]]
}

@test "the cluster has only loopback, and listens only on 127.0.0.1" {
    assert_equal "$(on_cluster ip -oneline link show up | cut -d ' ' -f 2)" lo:
    assert_equal "$(on_cluster ss --no-header -lntu | awk '{ print $5 }' | sort | xargs)" \
        '127.0.0.1:16817 127.0.0.1:16818'
}

@test "gene burden with covariance in 8 parts, one killed once" {
    covariance_in_eight_parts
}

@test "TPC-H Q1 in 8 shards, one killed once" {
    tpch_in_eight_parts q01
}

@test "TPC-H Q5 in 8 shards, one killed once" {
    tpch_in_eight_parts q05
}

@test "MTTKRP in 8 parts, one killed once" {
    mttkrp_in_eight_parts
}

@test "file names with spaces or shell characters stay names" {
    names_stay_names
}

@test "a part that keeps failing is reported, the old output stays, and a rerun does only that part" {
    failed_part_is_reported
}

@test "options reach sbatch, and a task that Slurm cancels is tried again" {
    part a.tsv 5
    # shellcheck disable=SC2016  # the hook expands them
    hook 'echo "$SLURM_JOB_NAME $SLURM_CPUS_PER_TASK $SLURM_ARRAY_TASK_ID" >>seen
          if mkdir cancelled; then scancel "$SLURM_JOB_ID"; sleep 60; fi'
    assert_equal "$(batch mean.sdql --split R a.tsv --sbatch --job-name='my job' --threads 2 --to tsv)" 5.0
    assert_equal "$(<seen)" $'my job 2 0\nmy job 2 0'
}

@test "a merge that is cancelled is tried again" {
    part a.tsv 5
    # shellcheck disable=SC2016  # the hook expands them
    hook 'until id=$(squeue --name sdql-merge --format "%i %Z" | grep -F "$PWD/"); do sleep 0.1; done
          scancel "${id%% *}"'
    assert_equal "$(batch mean.sdql --split R a.tsv --to tsv --verbose 2>said)" 5.0
    assert_equal "$(grep -c 'submitted the merge' said)" 2
}

@test "parts beyond the array's size share its tasks" {
    sed -i 's/^MOST_TASKS=.*/MOST_TASKS=2/' spy/sdql-batch
    for i in 1 2 3 4 5; do part "$i.tsv" "$i"; done
    assert_equal "$(batch mean.sdql --split R {1..5}.tsv --retries 0 --to tsv)" 3.0
    assert_mapped 5
}

@test "a job that sbatch refuses is an error" {
    part a.tsv 5
    fails 1 'invalid partition.*sbatch refused' batch mean.sdql --split R a.tsv --sbatch --partition=none
}

@test "a signal cancels the jobs" {
    part a.tsv 5
    "$CLUSTER" run "$BATS_FILE_TMPDIR" spy/sdql-batch --slurm mean.sdql --split R a.tsv --sbatch --hold -v \
        -o out.sdq 2>said 3>&- &
    wait_until grep -q 'submitted the merge' said
    kill $!
    wait $! || true
    wait_until has_no_jobs
    assert [ ! -e out.sdq ]
}
