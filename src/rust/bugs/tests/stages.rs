//! The stages depend one way, and no rule of the planner knows another.

use std::path::{Path, PathBuf};

/// Each may use those before it.
const STAGES: [&str; 14] = [
    "index",
    "diagnostic",
    "data",
    "algebra",
    "batch",
    "law",
    "text",
    "syntax",
    "network",
    "compile",
    "plan",
    "start",
    "sweep",
    "model",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.into()],
    }
}

/// Each file under a directory, with the name of the directory's entry that holds it, and its text.
fn modules(directory: &str) -> Vec<(PathBuf, String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(directory);
    let describe = |file: PathBuf| {
        let top = Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap());
        let name = top.file_stem().unwrap().to_string_lossy().into_owned();
        let text = std::fs::read_to_string(&file).unwrap();
        let code: Vec<&str> = text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();
        (file, name, code.join("\n"))
    };
    sources(&root).into_iter().map(describe).collect()
}

#[test]
fn no_stage_uses_a_later_one() {
    for (file, stage, code) in modules("src")
        .into_iter()
        .filter(|module| module.1 != "lib")
    {
        let place = STAGES
            .iter()
            .position(|&own| own == stage)
            .expect("every stage is listed");
        assert!(!code.contains("crate::{"), "{file:?} hides what it uses");
        for later in &STAGES[place + 1..] {
            assert!(
                !code.contains(&format!("crate::{later}")),
                "{file:?} uses `{later}`"
            );
        }
    }
}

#[test]
fn no_rule_uses_another() {
    let rules = modules("src/plan/rules");
    assert!(rules.len() > 10);
    for (file, _, code) in &rules {
        let is_top = file.parent().unwrap().ends_with("rules") || file.ends_with("mod.rs");
        let climbs = if is_top { "super::" } else { "super::super::" };
        assert!(
            !code.contains("rules::") && !code.contains(climbs),
            "{file:?}"
        );
    }
}
