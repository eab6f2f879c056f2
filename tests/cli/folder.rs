//! An output folder holds one study, whole. `tests/system/test_interruptions.py` breaks off each write in turn.

use std::collections::BTreeMap;
use std::fs;

use crate::sandbox::{Sandbox, files_under, json, project};

const FIRST: &str = "
runs: 2
frames: 30
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 0}
algorithms: [{kind: iwf}, {kind: mxl0-auto}]
table: {against: iwf}
figures: [{name: gap}]
save: [channels]
";

const SECOND: &str = "
runs: 2
frames: 30
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 20}
algorithms: [{kind: iwf}, {kind: mxl0-auto}]
";

const CLAIM: &str = "
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
checks: [{kind: gap, algorithm: {kind: iwf}, frames: 20, runs: 16, share: 0.5, gap: 0.1}]
";

/// Every file outside the store.
fn content(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let root = sandbox.path(folder);
    let files = files_under(&root).into_iter().filter(|file| !file.starts_with(root.join("mxl-store")));
    files.map(|file| (file.strip_prefix(&root).unwrap().display().to_string(), fs::read(&file).unwrap())).collect()
}

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    content(sandbox, folder).into_keys().collect()
}

/// Nothing is computed, and no file changes.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, line: &str, cause: &str) {
    let before = (content(sandbox, "o"), sandbox.stored("o"));
    sandbox.expect(2, line).says(cause);
    assert!(before == (content(sandbox, "o"), sandbox.stored("o")), "{line} has changed the folder");
}

fn with_first_study() -> Sandbox {
    let sandbox = Sandbox::with(FIRST);
    sandbox.ok("run m.yaml --out o");
    sandbox
}

fn edit(sandbox: &Sandbox, name: &str, old: &str, new: &str) {
    assert!(sandbox.read(name).contains(old), "{name} lacks {old}");
    sandbox.write(name, sandbox.read(name).replace(old, new));
}

#[test]
fn an_edited_manifest_leaves_no_file_of_its_earlier_version() {
    let sandbox = with_first_study();
    sandbox.write("o/notes.txt", "mine");
    sandbox.write("m.yaml", SECOND);
    sandbox.ok("run m.yaml --out o");
    sandbox.ok("run m.yaml --out fresh");
    sandbox.write("fresh/notes.txt", "mine");
    assert_eq!(names(&sandbox, "o"), names(&sandbox, "fresh"));
    assert_eq!(sandbox.results("o"), sandbox.results("fresh"));
    assert!(!sandbox.path("o/matrices").exists());
}

#[test]
fn another_study_is_refused_unless_the_user_overwrites() {
    let sandbox = with_first_study();
    sandbox.write("second.yaml", SECOND);
    sandbox.write("elsewhere/m.yaml", SECOND);
    sandbox.write("claim.yaml", CLAIM);
    for line in [
        "run second.yaml --out o",
        "run elsewhere/m.yaml --out o",
        "run m.yaml --quick --out o",
        "run m.yaml --set name=other --out o --shard 0/2",
        "verify claim.yaml --out o",
        "reproduce --quick --out o",
        "submit second.yaml --shards 2 --out o",
    ] {
        assert_refused(&sandbox, line, "holds the study `m`");
        assert_refused(&sandbox, line, "another --out, or give --overwrite");
    }
    sandbox.ok("verify claim.yaml --out o --overwrite");
    assert!(names(&sandbox, "o").iter().all(|name| !name.ends_with(".csv") && !name.ends_with(".npz")));
    assert_refused(&sandbox, "run m.yaml --out o", "holds the verification of `claim`");
}

#[test]
fn a_study_stays_itself_when_its_folder_or_its_manifest_moves() {
    let sandbox = Sandbox::new();
    sandbox.write("a/m.yaml", FIRST);
    sandbox.ok("run a/m.yaml --out a/o");
    fs::rename(sandbox.path("a"), sandbox.path("b")).unwrap();
    sandbox.ok("run b/m.yaml --out b/o --set seed=1");
    fs::rename(sandbox.path("b/o"), sandbox.path("o")).unwrap();
    sandbox.ok("run b/m.yaml --out o");
    fs::rename(sandbox.path("b/m.yaml"), sandbox.path("m.yaml")).unwrap();
    sandbox.ok("run m.yaml --out o");
    sandbox.ok("run o/manifest.resolved.yaml --out o --set seed=2");
    sandbox.ok("run m.yaml --out o --set seed=3");
}

#[test]
fn quick_studies_and_named_claims_have_folders_of_their_own() {
    let sandbox = Sandbox::with(&format!("{SECOND}quick: {{runs: 1}}"));
    sandbox.ok("run m.yaml");
    sandbox.ok("run m.yaml --quick");
    assert_eq!([sandbox.runs("results/m").len(), sandbox.runs("results/m-quick").len()], [4, 2]);
    sandbox.write("a.yaml", CLAIM);
    sandbox.write("b.yaml", CLAIM);
    sandbox.ok("verify a.yaml b.yaml");
    sandbox.ok("verify a.yaml --full");
    for (folder, id) in [("verify-a", "a"), ("verify-b", "b"), ("verify-a-full", "a")] {
        let claims = json(&sandbox.read(&format!("results/{folder}/verdicts.json")))["claims"].clone();
        assert_eq!((claims.as_array().unwrap().len(), &claims[0]["id"]), (1, &id.into()));
    }
    sandbox.expect(2, "verify a.yaml --out results/verify-a-full").says("holds the full verification");
    sandbox.expect(2, "verify b.yaml --out results/verify-a").says("holds the verification of `a`");
}

#[test]
fn an_edited_or_foreign_file_is_refused_by_name_before_any_work() {
    for name in ["table.tex", "traces.csv", "gap.svg", "manifest.resolved.yaml", "comparison.csv"] {
        let sandbox = with_first_study();
        sandbox.write(&format!("o/{name}"), sandbox.read(&format!("o/{name}")) + "# mine\n");
        sandbox.write("m.yaml", SECOND);
        assert_refused(&sandbox, "run m.yaml --out o", &format!("{name} has been changed"));
        sandbox.ok("run m.yaml --out o --overwrite");
        assert!(content(&sandbox, "o").values().all(|bytes| !bytes.ends_with(b"# mine\n")));
    }
    let sandbox = Sandbox::with(FIRST);
    sandbox.write("o/traces.csv", "algorithm,run,mine\n");
    assert_refused(&sandbox, "run m.yaml --out o", "traces.csv was not written by mxl");
}

#[test]
fn other_line_ends_and_a_deleted_file_or_store_are_no_edits() {
    let sandbox = with_first_study();
    edit(&sandbox, "o/traces.csv", "\n", "\r\n");
    fs::remove_file(sandbox.path("o/gap.svg")).unwrap();
    fs::remove_dir_all(sandbox.path("o/mxl-store")).unwrap();
    sandbox.ok("report o");
    sandbox.ok("run m.yaml --out o --set seed=1");
}

#[test]
fn a_file_that_the_study_reads_is_never_replaced() {
    let sandbox = with_first_study();
    let own = "channel: {model: file, path: o/matrices/0.npz, variable: 'G_*', axes: [user, rx, tx]}\nalgorithms: [{kind: iwf}]";
    for save in ["", "\nsave: [covariances]"] {
        sandbox.write("m.yaml", format!("{own}{save}"));
        assert_refused(&sandbox, "run m.yaml --out o --overwrite", "0.npz is read by this study");
    }
}

#[test]
fn report_follows_edits_of_the_figures_and_refuses_other_settings() {
    let sandbox = with_first_study();
    let manifest = "o/manifest.resolved.yaml";
    edit(&sandbox, manifest, "- name: gap\n", "- name: renamed # mine\n");
    sandbox.ok("report o");
    assert!(sandbox.path("o/renamed.svg").exists() && !sandbox.path("o/gap.svg").exists());
    assert!(sandbox.path("o/matrices/0.npz").exists());
    assert_refused(&sandbox, "run m.yaml --out o", "manifest.resolved.yaml has been changed");

    edit(&sandbox, manifest, "users: 2", "users: 5");
    assert_refused(&sandbox, "report o --overwrite", "`network` is not what these numbers were computed with");
    let before = sandbox.results("o");
    sandbox.ok("run o/manifest.resolved.yaml --out o");
    assert!(sandbox.results("o") != before && sandbox.read(manifest).contains("# mine"));
    sandbox.ok("report o");

    edit(&sandbox, "o/table.tex", "iwf", "IWF");
    assert_refused(&sandbox, "report o", "table.tex has been changed");
    sandbox.ok("report o --overwrite");
    sandbox.write("o/summary.json", &before[0]);
    sandbox.write("o/traces.csv", &before[1]);
    assert_refused(&sandbox, "report o", "summary.json has been changed");
}

#[test]
fn an_index_cannot_remove_what_lies_outside_its_folder() {
    let sandbox = with_first_study();
    edit(&sandbox, "o/mxl-index.json", "\"gap.svg\"", "\"../m.yaml\"");
    assert_refused(&sandbox, "run m.yaml --out o", "no name within the folder");
    sandbox.ok("run m.yaml --out o --overwrite");
    assert_eq!(sandbox.read("m.yaml"), FIRST);
}

#[test]
fn a_folder_without_an_index_takes_only_its_own_study_and_keeps_a_copy_of_its_files() {
    let sandbox = with_first_study();
    fs::remove_file(sandbox.path("o/mxl-index.json")).unwrap();
    edit(&sandbox, "o/table.tex", "iwf", "IWF");
    sandbox.write("o/saved.svg", sandbox.read("o/gap.svg"));
    sandbox.write("second.yaml", SECOND);
    assert_refused(&sandbox, "run second.yaml --out o", "holds the study `m`");
    sandbox.write("namesake.yaml", SECOND);
    assert_refused(&sandbox, "run namesake.yaml --out o --set name=m", "from another source");
    assert_refused(&sandbox, "run m.yaml --out o --quick --set runs=1", "holds the study `m`");
    edit(&sandbox, "o/manifest.resolved.yaml", "users: 2", "users: 5");
    assert_refused(&sandbox, "report o", "`network` is not what");

    sandbox.write("m.yaml", SECOND);
    sandbox.ok("run m.yaml --out o");
    for (name, is_there) in [("saved.svg", true), ("gap.svg", false), ("comparison.csv", false), ("matrices", false)] {
        assert_eq!(sandbox.path("o").join(name).exists(), is_there, "{name}");
    }
    assert!(sandbox.read("o/mxl-store/before-index/table.tex").contains("IWF"));
}

/// Its refusals come before any work, so the one of the last file shows that all others are free.
#[test]
fn reproduce_may_replace_the_committed_figures_but_not_with_quick_ones() {
    for has_index in [true, false] {
        let sandbox = Sandbox::new();
        for name in
            fs::read_dir(project("figures")).unwrap().map(|entry| entry.unwrap()).filter(|own| own.path().is_file())
        {
            sandbox.write(&format!("o/{}", name.file_name().display()), fs::read(name.path()).unwrap());
        }
        if !has_index {
            fs::remove_file(sandbox.path("o/mxl-index.json")).unwrap();
        }
        assert_refused(&sandbox, "reproduce --quick --out o", "holds the figures of `mxl reproduce`");
        sandbox.write("o/table1.csv", "mine");
        assert_refused(&sandbox, "reproduce --out o", "table1.csv");
    }
}

#[test]
fn save_replaces_only_covariances_that_it_saved() {
    let sandbox = with_first_study();
    sandbox.write("h.csv", "1+2i,3i\n0.5,1");
    for name in ["q.npz", "q.mat", "q.csv"] {
        sandbox.ok(&format!("solve h.csv --save {name}"));
        let first = fs::read(sandbox.path(name)).unwrap();
        sandbox.ok(&format!("solve h.csv --save {name} --snr-db 0"));
        assert_ne!(fs::read(sandbox.path(name)).unwrap(), first);
    }
    let saved = fs::read(sandbox.path("q.mat")).unwrap();
    let others = fs::read(project("tests/fixtures/channels/v7.mat")).unwrap();
    sandbox.write("o/appended.mat", [&saved, &others[128..]].concat());
    sandbox.write("o/other.mat", others);
    sandbox.write("o/channel.csv", "user,row,column,real,imaginary\n0,0,0,1.0,0.0\n");
    for name in ["appended.mat", "other.mat", "channel.csv", "table.csv", "matrices/0.npz"] {
        assert_refused(&sandbox, &format!("solve h.csv --save o/{name}"), "would be lost");
    }
    sandbox.ok("solve h.csv --save o/other.mat --overwrite");
    sandbox.expect(2, "solve h.csv --save h.csv --overwrite").says("the channel's own file");
}

#[cfg(unix)]
#[test]
fn init_writes_whole_files_or_none() {
    let sandbox = Sandbox::new();
    sandbox.ok("init whole");
    let limited = ["-c", "ulimit -f 1; exec \"$0\" init o", crate::sandbox::PROGRAM];
    assert_eq!(crate::sandbox::reply(sandbox.command("sh").args(limited)).says("cannot write").code, 1);
    assert!(!sandbox.ok("init o").stderr.contains("kept"));
    assert!(content(&sandbox, "o") == content(&sandbox, "whole"));
}
