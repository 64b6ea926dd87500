/* Builds only where HDF5's headers and library are both there. */
#include <hdf5.h>

int main(void) { return H5open(); }
