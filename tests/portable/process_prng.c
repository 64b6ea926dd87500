// Rust's standard library seeds its hash tables with ProcessPrng, which Windows 10 has in
// bcryptprimitives.dll. Wine 8 lacks that file, and gets this one.
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) {
    return RtlGenRandom(bytes, (ULONG)length);
}
