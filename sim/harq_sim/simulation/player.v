// Plays descriptors.txt and sink.txt into the design, and writes what leaves it to trace.txt.
// A line of either input is `last` and `data` in hex. The caller defines the widths of the ports.

module player_input #(parameter FILE = "", parameter BITS = 1) (
  input clk, input rst, input stall,
  output reg valid = 0, input ready, output reg [BITS-1:0] data = 0, output reg last = 0,
  output reg ended = 0
);
  integer file, found;
  reg [BITS-1:0] next_data;
  reg next_last;
  initial file = $fopen(FILE, "r");

  always @(posedge clk)
    if (!rst && (!valid || ready)) begin
      valid <= 0;
      if (!stall && !ended) begin
        found = $fscanf(file, "%h %h", next_last, next_data);
        {valid, ended, last, data} <= {found == 2, found != 2, next_last, next_data};
      end
    end
endmodule

`ifdef VERILATOR
module player (input clk);
`else
module player;
  reg clk = 0;
  always #5 clk = !clk;
`endif
  reg rst = 1;
  reg [31:0] noise;
  integer stall_rate, commands, blocks_due, hang_clocks, quiet_clocks, longest_block, trace;
  integer clock = 0, idle = 0, beats = 0, statuses = 0, blocks = 0;

  initial begin
    trace = $fopen("trace.txt", "w");
    if (!($value$plusargs("seed=%d", noise) && $value$plusargs("stalls=%d", stall_rate)
        && $value$plusargs("commands=%d", commands) && $value$plusargs("blocks=%d", blocks_due)
        && $value$plusargs("hang=%d", hang_clocks) && $value$plusargs("quiet=%d", quiet_clocks)
        && $value$plusargs("longest=%d", longest_block)))
      $finish;
  end

  // One byte of an xorshift generator for each port.
  wire [31:0] mixed = noise ^ noise << 13, remixed = mixed ^ mixed >> 17;
  always @(posedge clk) if (stall_rate != 0) noise <= remixed ^ remixed << 5;

  wire descriptor_valid, descriptor_ready, descriptors_ended;
  wire sink_valid, sink_ready, sink_last, sink_ended;
  wire source_valid, source_last, status_valid;
  wire source_ready = noise[23:16] >= stall_rate, status_ready = noise[31:24] >= stall_rate;
  wire [`DESCRIPTOR_BITS-1:0] descriptor_data;
  wire [`SINK_BITS-1:0] sink_data;
  wire [`SOURCE_BITS-1:0] source_data;
  wire [1:0] status_data;

  dut dut (.*);
  player_input #("descriptors.txt", `DESCRIPTOR_BITS) descriptor (
    clk, rst, noise[7:0] < stall_rate,
    descriptor_valid, descriptor_ready, descriptor_data, /* last */, descriptors_ended
  );
  player_input #("sink.txt", `SINK_BITS) sink (
    clk, rst, noise[15:8] < stall_rate, sink_valid, sink_ready, sink_data, sink_last, sink_ended
  );

  wire answered = descriptors_ended && sink_ended && statuses == commands && blocks == blocks_due;

  always @(posedge clk) begin
    rst <= 0;
    clock <= clock + 1;
    idle <= idle + 1;
    if (descriptor_valid && descriptor_ready || sink_valid && sink_ready) idle <= 0;
    if (status_valid && status_ready) begin
      $fwrite(trace, "status %0d\n", status_data);
      {idle, statuses} <= {32'd0, statuses + 32'd1};
    end
    if (source_valid && source_ready) begin
      $fwrite(trace, "%0d\n", source_data);
      {idle, beats} <= {32'd0, beats + 32'd1};
      if (source_last) begin
        $fwrite(trace, "last %0d\n", clock);
        {beats, blocks} <= {32'd0, blocks + 32'd1};
      end
    end
    if (idle > (answered ? quiet_clocks : hang_clocks) || beats > longest_block
        || statuses > commands || blocks > blocks_due) begin
      $fwrite(trace, "end %0d\n", idle <= hang_clocks);
      $fclose(trace);
      $finish;
    end
  end
endmodule
