//! Ties the build to the MPI library that `MPICC`, or else `mpicc`, names.

use std::path::Path;

/// The variables that choose an MPI library, or show that another has been loaded.
const SELECTORS: [&str; 5] = [
    "MPICC",
    "MPI_PKG_CONFIG",
    "CRAY_MPICH_DIR",
    "LOADEDMODULES",
    "CPATH",
];

fn main() {
    for variable in SELECTORS {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    println!(r#"cargo::rustc-check-cfg=cfg(mpi_handles, values("integers", "pointers"))"#);
    // If there is no MPI, the bindings' own build script says so.
    let Ok(mpi) = build_probe_mpi::probe() else {
        return;
    };

    // Not every module system sets `LD_LIBRARY_PATH`, so the binary remembers its libraries.
    println!("cargo::rerun-if-env-changed=HDF5_DIR");
    let hdf5 = std::env::var_os("HDF5_DIR").map(|root| Path::new(&root).join("lib"));
    for folder in mpi
        .lib_paths
        .iter()
        .chain(&hdf5)
        .filter(|it| !is_system(it))
    {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }

    // `comm::mpi` compares this with the bindings, which may date from another library.
    let read_header = |folder: &Path| std::fs::read_to_string(folder.join("mpi.h")).ok();
    let header = mpi.include_paths.iter().find_map(|it| read_header(it));
    match header.unwrap_or_default() {
        mpich if mpich.contains("typedef int MPI_Comm;") => {
            println!(r#"cargo::rustc-cfg=mpi_handles="integers""#);
        }
        open_mpi if open_mpi.contains("ompi_communicator_t *MPI_Comm;") => {
            println!(r#"cargo::rustc-cfg=mpi_handles="pointers""#);
        }
        _ => {}
    }
}

/// Whether `folder` belongs to the system's packages, which arrange for their own loading.
fn is_system(folder: &Path) -> bool {
    let roots = ["/lib", "/lib64", "/usr/lib", "/usr/lib64"];
    roots.iter().any(|root| folder.starts_with(root))
}
