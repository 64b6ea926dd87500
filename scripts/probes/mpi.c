/* Builds only where MPI's header and library are both there. */
#include <mpi.h>

int main(void) { return MPI_Init(0, 0); }
