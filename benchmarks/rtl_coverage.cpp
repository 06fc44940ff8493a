// Runs the generated bench and writes coverage.dat, which the main of `verilator --binary` does not in 5.006.
#include "Vpwdpd_tb.h"
#include "verilated.h"
#include "verilated_cov.h"

int main(int count, char** arguments) {
    VerilatedContext context;
    context.commandArgs(count, arguments);
    Vpwdpd_tb bench{&context};
    for (bench.eval(); !context.gotFinish() && bench.eventsPending(); bench.eval()) context.time(bench.nextTimeSlot());
    context.coveragep()->write("coverage.dat");
}
