// Plays descriptors.txt and sink.txt into the design, and writes what leaves it to trace.txt.
// A line of either input is `last` and `data` in hex. The caller defines the widths of the ports.
//
// With +resets=N it plays them N times more, each time after a run that a reset has cut short.
// The cuts fall evenly over the length of a run.

`define HARQ_NEXT(state) ((state) * 64'd6364136223846793005 + 64'd1442695040888963407)

// Holds up the beats that FILE names. A line is the beat's number and its patience, in hex: the
// clocks for which it has been `due` and nothing has moved on any port, before it may go.
module harq_pause #(parameter FILE = "") (
  input clk, input rst, input due, input goes, input moved, output paused
);
  integer file, found;
  reg [31:0] beats = 0, beat = 1, patience, waited, next_beat, next_patience;
  initial file = $fopen(FILE, "r");
  assign paused = beats == beat;

  always @(posedge clk)
    if (rst || paused && waited == patience) begin
      if (rst) found = $fseek(file, 0, 0);
      if (rst) beats <= 0;
      found = $fscanf(file, "%h %h", next_beat, next_patience);
      {beat, patience, waited} <= {found == 2 ? next_beat : ~32'd0, next_patience, 32'd0};
    end else if (paused) waited <= moved ? 0 : waited + due;
    else if (goes) beats <= beats + 1;
endmodule

// Between beats, `last` and `data` carry junk, which changes on each clock of a stall.
module harq_input #(parameter FILE = "", parameter PAUSES = "", parameter BITS = 1) (
  input clk, input rst, input stall, input moved, input [63:0] noise,
  output reg valid = 0, input ready, output reg [BITS-1:0] data = 0, output reg last = 0,
  output reg ended = 0, output paused
);
  integer file, found;
  reg [BITS-1:0] next_data;
  reg next_last;
  reg [63:0] junk;
  initial file = $fopen(FILE, "r");
  wire loads = (!valid || ready) && !stall && !paused && !ended;
  harq_pause #(PAUSES) pause (clk, rst, !valid, loads, moved, paused);

  always @(posedge clk)
    if (rst || !valid || ready) begin
      found = 0;
      if (rst) found = $fseek(file, 0, 0);
      else if (loads) found = $fscanf(file, "%h %h", next_last, next_data);
      if (found == 2) {valid, last, data} <= {1'b1, next_last, next_data};
      else if (rst || valid || stall || loads) begin
        junk = `HARQ_NEXT(noise + BITS);
        {valid, last, data} <= {1'b0, junk[63], BITS'({8{junk[62:31]}})};
        ended <= !rst && (ended || loads);
      end
    end
endmodule

// Whether an output has an undefined valid, or has changed while it waited.
module harq_watch #(parameter BITS = 1) (
  input clk, input rst, input valid, input ready, input [BITS-1:0] payload, output reg broken = 0
);
  reg waiting = 0;
  reg [BITS-1:0] offered;

  always @(posedge clk) begin
    waiting <= !rst && valid && !ready;
    if (!ready) offered <= payload;
    if (!rst && (valid !== 0 && valid !== 1 || waiting && (!valid || payload !== offered)))
      broken <= 1;
  end
endmodule

`ifdef VERILATOR
module harq_player (input clk);
`else
module harq_player;
  reg clk = 0;
  always #5 clk = !clk;
`endif
  reg rst = 1;
  reg [63:0] noise;
  integer stall_rate, resets, commands, blocks_due, hang_clocks, quiet_clocks, longest_block, trace;
  integer clock, idle, beats, statuses, blocks;
  integer resets_done = 0, cut_at = 0;

  initial begin
    trace = $fopen("trace.txt", "w");
    if (!($value$plusargs("seed=%d", noise) && $value$plusargs("stalls=%d", stall_rate)
        && $value$plusargs("commands=%d", commands) && $value$plusargs("blocks=%d", blocks_due)
        && $value$plusargs("hang=%d", hang_clocks) && $value$plusargs("quiet=%d", quiet_clocks)
        && $value$plusargs("longest=%d", longest_block) && $value$plusargs("resets=%d", resets)))
      $finish;
  end

  // A congruential generator, which costs Icarus the least. Each port has one of its top bytes.
  always @(posedge clk) if (stall_rate != 0) noise <= `HARQ_NEXT(noise);

  wire descriptor_valid, descriptor_ready, descriptors_ended;
  wire sink_valid, sink_ready, sink_last, sink_ended;
  wire source_valid, source_last, source_broken, status_valid, status_broken;
  wire descriptor_paused, sink_paused, source_paused, status_paused;
  // Under heavy stalls ready also waits for valid, as a reader may.
  wire eager = stall_rate < 128;
  wire source_ready = noise[55:48] >= stall_rate && !source_paused && (eager || source_valid === 1);
  wire status_ready = noise[63:56] >= stall_rate && !status_paused && (eager || status_valid === 1);
  wire [`DESCRIPTOR_BITS-1:0] descriptor_data;
  wire [`SINK_BITS-1:0] sink_data;
  wire [`SOURCE_BITS-1:0] source_data;
  wire [`STATUS_BITS-1:0] status_data;

  wire source_moves = source_valid && source_ready, status_moves = status_valid && status_ready;
  wire moved = descriptor_valid && descriptor_ready || sink_valid && sink_ready
    || source_moves || status_moves;
  wire kept_waiting = descriptor_paused && !descriptor_valid || sink_paused && !sink_valid
    || source_paused && source_valid || status_paused && status_valid;

  harq_dut dut (.*);
  harq_input #("descriptors.txt", "descriptor-pauses.txt", `DESCRIPTOR_BITS) descriptor (
    clk, rst, noise[39:32] < stall_rate, moved, noise, descriptor_valid, descriptor_ready,
    descriptor_data, /* last */, descriptors_ended, descriptor_paused
  );
  harq_input #("sink.txt", "sink-pauses.txt", `SINK_BITS) sink (
    clk, rst, noise[47:40] < stall_rate, moved, noise, sink_valid, sink_ready,
    sink_data, sink_last, sink_ended, sink_paused
  );
  harq_pause #("source-pauses.txt") source_pause (
    clk, rst, source_valid, source_moves, moved, source_paused
  );
  harq_pause #("status-pauses.txt") status_pause (
    clk, rst, status_valid, status_moves, moved, status_paused
  );
  harq_watch #(`SOURCE_BITS + 1) source (
    clk, rst, source_valid, source_ready, {source_last, source_data}, source_broken
  );
  harq_watch #(`STATUS_BITS) status (
    clk, rst, status_valid, status_ready, status_data, status_broken
  );

  wire answered = descriptors_ended && sink_ended && statuses == commands && blocks == blocks_due;
  wire runs_away = beats > longest_block || statuses > commands || blocks > blocks_due;
  wire broken = source_broken || status_broken;

  always @(posedge clk) begin
    rst <= 0;
    clock <= clock + 1;
    idle <= idle + 1;
    if (rst) begin
      {clock, idle, beats, statuses, blocks} <= 0;
    end else if (cut_at != 0) begin
      if (clock == cut_at) {rst, cut_at} <= {1'b1, 32'd0};
    end else if (idle > (answered ? quiet_clocks : hang_clocks) || runs_away || broken) begin
      $fwrite(trace, "end %0d\n", broken ? 2 : runs_away ? 3 : idle > hang_clocks);
      if (resets_done == resets || !answered || broken) begin
        $fclose(trace);
        $finish;
      end
      rst <= 1;
      cut_at <= 1 + (resets_done * (clock - idle) + noise[63:32] % (clock - idle)) / resets;
      resets_done <= resets_done + 1;
    end else begin
      if (moved || kept_waiting) idle <= 0;
      if (status_moves) begin
        $fwrite(trace, "status %0d\n", status_data);
        statuses <= statuses + 1;
      end
      if (source_moves) begin
        $fwrite(trace, "%0d\n", source_data);
        beats <= beats + 1;
        if (source_last !== 0) begin
          $fwrite(trace, "last %0d\n", source_last * clock);
          {beats, blocks} <= {32'd0, blocks + 32'd1};
        end
      end
    end
  end
endmodule
