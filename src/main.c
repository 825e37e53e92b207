#include "program.h"

int main(int argc, char **argv) {
    (void)argc;
    return cw_run_program(argv, true);
}
