//! Ranks work together only if they are one program with one command line. Otherwise they would
//! blend their inputs, and all but rank 0's output would be lost.

use std::os::unix::ffi::OsStringExt;

use super::launcher::ALONE;
use crate::comm::Comm;
use crate::model::error::quoted;
use crate::{Error, Result};

/// Fails on every rank unless all have rank 0's version and arguments. Collective.
pub(super) fn check(comm: &Comm) -> Result<()> {
    let lacks = |has: bool, name| if has { "" } else { name };
    let version = [
        env!("CARGO_PKG_VERSION"),
        lacks(cfg!(feature = "hdf5"), " without HDF5"),
        lacks(cfg!(feature = "metis"), " without METIS"),
    ];
    // The program's own path may differ from host to host.
    let arguments = std::env::args_os().skip(1).map(OsStringExt::into_vec);
    compare(comm, &version.concat(), &Vec::from_iter(arguments))
}

fn compare(comm: &Comm, version: &str, arguments: &[Vec<u8>]) -> Result<()> {
    let own = Vec::from_iter(
        std::iter::once(version.as_bytes()).chain(arguments.iter().map(|it| &it[..])),
    );
    let roots = comm.broadcast(&own.join(&0));
    let roots = Vec::from_iter(roots.split(|&byte| byte == 0));
    let first = (0..own.len().max(roots.len())).find(|&at| own.get(at) != roots.get(at));
    let refusal = first.map(|at| {
        let [own, roots] = [&own, &roots].map(|words| match words.get(at) {
            Some(word) => quoted(&String::from_utf8_lossy(word)),
            None => "nothing".into(),
        });
        let (what, advice) = match at {
            0 => ("versions of tsdpa", "install the same on every host, or "),
            _ => ("arguments", "the ranks of a job share one command, so "),
        };
        Error::Invalid(format!(
            "the ranks have different {what}: rank {} has {own} where rank 0 has {roots}; \
             {advice}{ALONE}",
            comm.rank()
        ))
    });
    comm.agree(refusal.map_or(Ok(()), Err))
}

#[test]
fn any_difference_is_named_once_and_fails_every_rank() {
    let refusal = |version: &str, arguments: &str| {
        let results = crate::comm::run_threads(3, |comm: &Comm| {
            let (version, arguments) = match comm.rank() {
                2 => (version, arguments),
                _ => ("1.0", "a b"),
            };
            compare(
                comm,
                version,
                &Vec::from_iter(arguments.split(' ').map(Vec::from)),
            )
        });
        let results = results.unwrap();
        let refuses = |result: &Result<()>| result.as_ref().is_err_and(Error::is_bad_input);
        assert!(results.iter().all(refuses) || results.iter().all(Result::is_ok));
        crate::comm::first_cause(results)
            .err()
            .map(|it| it.to_string())
    };
    assert_eq!(refusal("1.0", "a b"), None);
    for (version, arguments, cause) in [
        (
            "1.1",
            "a b",
            r#"tsdpa: rank 2 has "1.1" where rank 0 has "1.0""#,
        ),
        (
            "1.0",
            "a c",
            r#"arguments: rank 2 has "c" where rank 0 has "b""#,
        ),
        ("1.0", "a", r#"has nothing where rank 0 has "b""#),
        ("1.0", "a b ", r#"has "" where rank 0 has nothing"#),
    ] {
        let message = refusal(version, arguments).unwrap();
        assert!(message.contains(cause), "{message}");
    }
}
