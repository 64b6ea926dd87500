/* Builds only where the C library's headers and start files are there too. */
#include <stdio.h>

int main(void) { return puts("") < 0; }
