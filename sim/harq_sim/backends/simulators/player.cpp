// Clocks player.v under Verilator until it finishes.

#include "Vtop.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

int main(int argc, char** argv) {
    VerilatedContext context;
    // An idle pool of threads would make the C library lock a file for each character.
    context.threads(1);
    context.commandArgs(argc, argv);
    context.traceEverOn(VM_TRACE);
    Vtop top{&context};
#if VM_TRACE
    VerilatedVcdC waves;
    top.trace(&waves, 99);
    waves.open("waves.vcd");
#endif
    for (top.clk = 0; !context.gotFinish(); top.clk = !top.clk) {
        top.eval();
#if VM_TRACE
        waves.dump(context.time());
#endif
        context.timeInc(5000);
    }
    top.final();
}
