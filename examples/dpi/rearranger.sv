// The constellation rearrangement of 16QAM, TS 25.212 §4.5.7. A symbol's first bit is the highest.
module rearranger (
    input  logic       clk,
    input  logic       bug,  // forgets to swap the pairs when it also inverts
    input  logic [1:0] b,
    input  logic       in_valid,
    input  logic [3:0] in_symbol,
    output logic       out_valid,
    output logic [3:0] out_symbol
);
  wire [3:0] swapped = b[0] && !(bug && b[1]) ? {in_symbol[1:0], in_symbol[3:2]} : in_symbol;

  always_ff @(posedge clk) begin
    out_valid  <= in_valid;
    out_symbol <= swapped ^ {2'b00, {2{b[1]}}};
  end
endmodule
