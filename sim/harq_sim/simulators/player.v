// Plays descriptors.txt and sink.txt into the design, and writes what leaves it to trace.txt.
// A line of either input is `last` and `data` in hex. The caller defines the widths of the ports.
//
// With +resets=N it plays them N times more, each time after a run that a reset has cut short.
// The cuts fall evenly over the length of a run.

module harq_input #(parameter FILE = "", parameter BITS = 1) (
  input clk, input rst, input stall,
  output reg valid = 0, input ready, output reg [BITS-1:0] data = 0, output reg last = 0,
  output reg ended = 0
);
  integer file, found;
  reg [BITS-1:0] next_data;
  reg next_last;
  initial file = $fopen(FILE, "r");

  always @(posedge clk)
    if (rst) begin
      found = $fseek(file, 0, 0);
      {valid, ended} <= 0;
    end else if (!valid || ready) begin
      valid <= 0;
      if (!stall && !ended) begin
        found = $fscanf(file, "%h %h", next_last, next_data);
        {valid, ended, last, data} <= {found == 2, found != 2, next_last, next_data};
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
  reg [31:0] noise;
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

  // One byte of an xorshift generator for each port.
  wire [31:0] mixed = noise ^ noise << 13, remixed = mixed ^ mixed >> 17;
  always @(posedge clk) if (stall_rate != 0) noise <= remixed ^ remixed << 5;

  wire descriptor_valid, descriptor_ready, descriptors_ended;
  wire sink_valid, sink_ready, sink_last, sink_ended;
  wire source_valid, source_last, source_broken, status_valid, status_broken;
  // Under heavy stalls ready also waits for valid, as a reader may.
  wire eager = stall_rate < 128;
  wire source_ready = noise[23:16] >= stall_rate && (eager || source_valid === 1);
  wire status_ready = noise[31:24] >= stall_rate && (eager || status_valid === 1);
  wire [`DESCRIPTOR_BITS-1:0] descriptor_data;
  wire [`SINK_BITS-1:0] sink_data;
  wire [`SOURCE_BITS-1:0] source_data;
  wire [`STATUS_BITS-1:0] status_data;

  harq_dut dut (.*);
  harq_input #("descriptors.txt", `DESCRIPTOR_BITS) descriptor (
    clk, rst, noise[7:0] < stall_rate,
    descriptor_valid, descriptor_ready, descriptor_data, /* last */, descriptors_ended
  );
  harq_input #("sink.txt", `SINK_BITS) sink (
    clk, rst, noise[15:8] < stall_rate, sink_valid, sink_ready, sink_data, sink_last, sink_ended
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
      cut_at <= 1 + (resets_done * (clock - idle) + noise % (clock - idle)) / resets;
      resets_done <= resets_done + 1;
    end else begin
      if (descriptor_valid && descriptor_ready || sink_valid && sink_ready) idle <= 0;
      if (status_valid && status_ready) begin
        $fwrite(trace, "status %0d\n", status_data);
        {idle, statuses} <= {32'd0, statuses + 32'd1};
      end
      if (source_valid && source_ready) begin
        $fwrite(trace, "%0d\n", source_data);
        {idle, beats} <= {32'd0, beats + 32'd1};
        if (source_last !== 0) begin
          $fwrite(trace, "last %0d\n", source_last * clock);
          {beats, blocks} <= {32'd0, blocks + 32'd1};
        end
      end
    end
  end
endmodule
