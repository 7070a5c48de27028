# A SystemVerilog bench that calls the model, on Verilator. `make BUG=1` plants a bug.

BUG ?= 0
BUILD ?= build
# The Python environment that has hspa-harq. If it has a Verilator too, that one is used.
VENV ?= $(or $(VIRTUAL_ENV),../../.venv)

.PHONY: run clean

run: $(BUILD)/bench
	@$(BUILD)/bench $(if $(filter 1,$(BUG)),+bug)

# Verilator's own make cannot work in a path with a space, so it works in a temporary one.
$(BUILD)/bench: bench.sv rearranger.sv
	@if cd -P "$(VENV)/tools/bin" 2>/dev/null; then PATH=$$PWD:$$PATH; cd "$$OLDPWD"; fi; \
	objects=$$(mktemp -d) && trap 'rm -rf "$$objects"' EXIT && mkdir -p $(BUILD) && \
	"$(VENV)/bin/harq" dpi --out "$$objects/harq" >$(BUILD)/log && \
	verilator --binary --top-module bench --Mdir "$$objects" \
	  -MAKEFLAGS "VM_PARALLEL_BUILDS=0 OPT_FAST=-O0 OPT_GLOBAL=-O0" \
	  "$$objects/harq/harq_pkg.sv" "$$objects/harq/harq_dpi.c" $^ >>$(BUILD)/log && \
	cp "$$objects/Vbench" $@

clean:
	rm -rf $(BUILD)
