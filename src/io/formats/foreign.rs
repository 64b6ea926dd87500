//! Binary formats that tsdpa knows by sight and does not read.

/// How to get a readable file from one that starts with `head`, if that is of such a format.
pub(super) fn advice(head: &[u8]) -> Option<&'static str> {
    let holds = |part: &[u8]| memchr::memmem::find(head, part).is_some();
    let is_tar = head
        .get(257..263)
        .is_some_and(|it| it == b"ustar\0" || it == b"ustar " && head[99] == 0);
    const WORKBOOK: &str = "this is a workbook; save the sheet as CSV (File, Save As, CSV UTF-8)";
    Some(match head {
        [b'P', b'K', 3, 4, ..] if holds(b".npy") => {
            "this is a NumPy .npz archive; export a sparse matrix with scipy.io.mmwrite(\"net.mtx\", matrix), \
             or an array as CSV with numpy.savetxt(\"net.csv\", array, delimiter=\",\")"
        }
        [b'P', b'K', 3, 4, ..]
            if [
                &b"[Content_Types]"[..],
                b"xl/",
                b"docProps/",
                b"opendocument",
            ]
            .into_iter()
            .any(holds) =>
        {
            WORKBOOK
        }
        [b'P', b'K', 3, 4, ..] => {
            "this is a zip archive or a workbook; unpack it, or save the sheet as CSV"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => WORKBOOK,
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            "this is a NumPy array; export it as CSV with numpy.savetxt(\"net.csv\", array, delimiter=\",\")"
        }
        [b'P', b'A', b'R', b'1', 0x15, ..] => {
            "this is Parquet; export it as CSV with pandas.read_parquet(path).to_csv(\"net.csv\", index=False)"
        }
        _ if head.starts_with(b"ARROW1\0") => {
            "this is Arrow or Feather; export it as CSV with pandas.read_feather(path).to_csv(\"net.csv\", index=False)"
        }
        [0x80, 2..=5, ..] if holds(b"\0") => {
            "this is a Python pickle; export a graph with networkx.write_graphml, or a table with to_csv"
        }
        _ if head.starts_with(b"MATLAB 5.0 MAT-file") => {
            "this is a MATLAB .mat file; export it as CSV with writetable or writematrix"
        }
        _ if head.starts_with(b"SQLite format 3\0") => {
            "this is an SQLite database or a GeoPackage; export its table of edges as CSV"
        }
        _ if is_tar => "this is a tar archive; unpack it first",
        _ => return None,
    })
}
