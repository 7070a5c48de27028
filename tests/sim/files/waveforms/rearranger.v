// The rearrangement of 16QAM for b = 3, under back-pressure. With +bug, it forgets to swap.
`timescale 1ns / 1ps
module rearranger (
    input clk, rst, bug, in_valid, out_ready,
    input [3:0] in_data,
    output in_ready,
    output reg out_valid,
    output reg [3:0] out_data
);
  assign in_ready = !out_valid || out_ready;
  always @(posedge clk)
    if (rst) out_valid <= 0;
    else if (in_ready) begin
      out_valid <= in_valid;
      out_data  <= !in_valid ? 4'bx : (bug ? in_data : {in_data[1:0], in_data[3:2]}) ^ 4'b0011;
    end
endmodule

module bench;
  localparam SYMBOLS = 480;
  reg [3:0] symbols[0:SYMBOLS-1];
  reg clk = 0, bug;
  reg [15:0] noise = 1;
  integer clocks = 0, sent = 0;
  wire rst = clocks == 3, in_valid = clocks > 3 && sent < SYMBOLS && noise[0];
  wire in_ready;
  rearranger dut (
      .clk, .rst, .bug, .in_valid, .in_ready, .in_data(symbols[sent[8:0]]),
      .out_valid(), .out_ready(noise[5]), .out_data()
  );

  always #5 clk = !clk;
  always @(posedge clk) begin
    noise  <= {noise[14:0], ^(noise & 16'hb400)};
    clocks <= clocks + 1;
    if (in_valid && in_ready) sent <= sent + 1;
    if (clocks == 8 * SYMBOLS) $finish;
  end

  string file;
  initial begin
    bug = $test$plusargs("bug");
    $readmemb("symbols.memb", symbols);
    if ($value$plusargs("file=%s", file)) $dumpfile(file);
    $dumpvars;
  end
endmodule
