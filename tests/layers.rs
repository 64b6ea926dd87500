//! The folders of `src/` form layers, as docs/architecture.md lists them.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The folders in the page's table, lowest layer first.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let folder = |line: &str| Some(line.strip_prefix("| `")?.split_once("/` |")?.0.to_owned());
    page.lines().filter_map(folder).collect()
}

/// The Rust files under `path`, other than tests.
fn sources(path: &Path) -> Vec<PathBuf> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return Vec::new();
    }
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|it| sources(&it.unwrap().path()))
            .collect(),
        Err(_) => Vec::from_iter(
            path.extension()
                .filter(|it| *it == "rs")
                .map(|_| path.into()),
        ),
    }
}

/// The first word of each path from the crate's root, outside comments and inline tests.
fn imports(source: &str) -> Vec<String> {
    let code = source.split("\nmod tests {").next().unwrap();
    let lines = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<String>();
    let is_in_a_word = |it: char| it.is_alphanumeric() || it == '_';
    let first_word = |path: &str| {
        path.trim()
            .chars()
            .take_while(|&it| is_in_a_word(it))
            .collect()
    };
    let words = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list
            .split(';')
            .next()
            .unwrap()
            .split(',')
            .map(first_word)
            .collect(),
        None => vec![first_word(rest)],
    };
    code.split("crate::").skip(1).flat_map(words).collect()
}

#[test]
fn imports_are_found_in_paths_and_lists() {
    let source = "use crate::{Error,\n solve};\n// crate::cli\nlet x = crate::io::read();";
    assert_eq!(imports(source), ["Error", "solve", "io"]);
}

#[test]
fn no_layer_uses_a_later_one() {
    let (layers, src) = (layers(), Path::new(ROOT).join("src"));
    for folder in fs::read_dir(&src).unwrap().map(|it| it.unwrap().path()) {
        let name = folder.file_name().unwrap().to_str().unwrap();
        if !folder.is_dir() || name == "testing" {
            continue;
        }
        let place = layers.iter().position(|layer| layer == name);
        let later = &layers[place.unwrap_or_else(|| panic!("the table lacks {name}/")) + 1..];
        for file in sources(&folder) {
            for import in imports(&fs::read_to_string(&file).unwrap()) {
                assert!(!later.contains(&import), "{} uses {import}", file.display());
            }
        }
    }
}

#[test]
fn no_code_asks_whether_it_is_being_tested() {
    for file in sources(&Path::new(ROOT).join("src")) {
        let source = fs::read_to_string(&file).unwrap();
        assert!(!source.contains("cfg!(test)"), "{}", file.display());
    }
}

/// `make check-portable` finds more, but needs compilers for other systems.
#[test]
fn what_the_package_compiles_names_a_system_only_in_one_module() {
    let exempt = [
        "src/support/system",
        "src/cli",
        "src/io/formats/hdf5",
        "src/regions/divide/metis.rs",
    ];
    let words = ["libc::", "rustix::", "std::os::", "\"/proc", "\"/sys"];
    let root = Path::new(ROOT);
    for file in [sources(&root.join("src")), sources(&root.join("python"))].concat() {
        if !exempt.iter().any(|it| file.starts_with(root.join(it))) {
            let source = fs::read_to_string(&file).unwrap();
            let found = words.iter().find(|word| source.contains(*word));
            assert_eq!(found, None, "{} is not portable", file.display());
        }
    }
}
