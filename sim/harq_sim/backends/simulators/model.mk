# Compiles Verilator's output and the harness as one file, behind precompiled headers, since most
# designs take less time than Verilator's headers do.

include Vtop.mk

OPT_GLOBAL = -Og
# It only lets the runtime load libraries by name. Without it, one runtime serves bench and player.
VM_VPI = 0
# A user's own C++ lies in another folder, and is compiled apart.
HARNESS := $(basename $(wildcard $(VM_USER_CLASSES:=.cpp)))

# What does not depend on the design.
shared: headers.h.gch $(VK_GLOBAL_OBJS)

# Precompiled headers suit only the compiler that made them.
compiler:
	@$(CXX) --version

headers.h.gch:
	$(CXX) $(OPT_GLOBAL) $(CXXFLAGS) $(CPPFLAGS) -x c++-header -o $@ $(VERILATOR_ROOT)/include/verilated.h

# The compiler takes headers.h.gch in place of this empty file.
$(shell touch headers.h)
whole.o $(VK_GLOBAL_OBJS): CXXFLAGS += -include headers.h

# What runs only at the start is not optimised.
whole.cpp:
	printf '#include "%s.cpp"\n' $(VM_FAST) $(HARNESS) > $@
	echo '#pragma GCC optimize("O0")' >> $@
	printf '#include "%s.cpp"\n' $(VM_SLOW) >> $@

linked: whole.o $(filter-out $(HARNESS:=.o),$(VK_USER_OBJS)) $(VK_GLOBAL_OBJS)
	$(LINK) $(LDFLAGS) $^ $(LOADLIBES) $(LDLIBS) $(LIBS) -o model
