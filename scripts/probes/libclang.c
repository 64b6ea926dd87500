/* Loads a libclang and has it parse this file, as bindgen does with mpi.h. That takes the
 * compiler's own headers, which are packaged apart from the library.
 *
 * Usage: libclang LIBRARY THIS_FILE [ARGUMENT OF CLANG...] */
#include <dlfcn.h>
#include <stddef.h>
#include <stdio.h>

/* Clang's values for CXDiagnostic_Error and above. */
enum { LEAST_ERROR = 3 };

int main(int count, char **words) {
    void *library = dlopen(words[1], RTLD_NOW);
    if (!library) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    void *(*new_index)(int, int) = dlsym(library, "clang_createIndex");
    void *(*parse)(void *, const char *, char **, int, void *, unsigned, unsigned) =
        dlsym(library, "clang_parseTranslationUnit");
    unsigned (*count_notes)(void *) = dlsym(library, "clang_getNumDiagnostics");
    void *(*note)(void *, unsigned) = dlsym(library, "clang_getDiagnostic");
    int (*severity)(void *) = dlsym(library, "clang_getDiagnosticSeverity");
    if (!new_index || !parse || !count_notes || !note || !severity) {
        fprintf(stderr, "%s is no libclang\n", words[1]);
        return 1;
    }
    void *unit = parse(new_index(0, 1), words[2], words + 3, count - 3, NULL, 0, 0);
    for (unsigned at = 0; unit && at < count_notes(unit); at++) {
        if (severity(note(unit, at)) >= LEAST_ERROR) {
            return 1;
        }
    }
    return !unit;
}
