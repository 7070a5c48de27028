// The HS-DSCH interleaver for QPSK, TS 25.212 §4.5.6: each code's 960 bits are written into 32 rows
// of 30, and read by permuted columns. BUG = 1 swaps two columns of the permutation.
`timescale 1ns / 1ps
module interleaver #(parameter BUG = 0) (
    input aclk,
    input aresetn,
    input [3:0] codes,  // steady during a TTI

    input  s_axis_tvalid,
    output s_axis_tready,
    input  s_axis_tdata,
    input  s_axis_tlast,

    output m_axis_tvalid,
    input  m_axis_tready,
    output m_axis_tdata,
    output m_axis_tlast
);
  localparam [149:0] COLUMNS = {
    5'd0, 5'd20, 5'd10, 5'd5, 5'd15, 5'd25, 5'd3, 5'd13, 5'd23, 5'd8,
    5'd18, 5'd28, 5'd1, 5'd11, 5'd21, 5'd6, 5'd16, 5'd26, 5'd4, 5'd14,
    5'd24, 5'd19, 5'd9, 5'd29, 5'd12, 5'd2, 5'd7, 5'd22,
    BUG ? {5'd17, 5'd27} : {5'd27, 5'd17}
  };

  reg [959:0] bits;
  reg [9:0] count;  // when reading, the column and then the row
  reg [3:0] code;
  reg reading;

  wire [4:0] column = COLUMNS[5*(29-count[9:5])+:5];
  wire ends = count == 959;

  assign s_axis_tready = !reading;
  assign m_axis_tvalid = reading;
  assign m_axis_tdata  = bits[30*count[4:0]+column];
  assign m_axis_tlast  = ends && code == codes - 1;

  always @(posedge aclk) begin
    if (reading ? m_axis_tready : s_axis_tvalid) begin
      if (!reading) bits[count] <= s_axis_tdata;
      count <= ends ? 0 : count + 1;
      if (ends) reading <= !reading;
      if (ends && reading) code <= m_axis_tlast ? 0 : code + 1;
    end
    if (!aresetn) {reading, count, code} <= 0;
  end
endmodule
