// The settings and the cases of this export, for harq_tb.v.
localparam WORD_WIDTH = 6;
localparam LSB_FIRST = 0;
localparam IQ_WIDTH = 12;
localparam SOFT_WIDTH = 8;
localparam MAX_VALUES = 132;

task check_all; begin
  check_block("case");
  check_transmission(1, 32'h09c5d791);
  check_transmission(2, 32'h06d33121);
end endtask
